;; One thread stores a message and raises a flag. If the other sees the flag, it must see the message.
(module $Shared
  (memory 1 1 shared)
  (func (export "send")
    (i32.store (i32.const 0) (i32.const 42))
    (i32.atomic.store (i32.const 4) (i32.const 1)))
  (func (export "receive") (result i32)
    (if (result i32) (i32.atomic.load (i32.const 4))
      (then (i32.load (i32.const 0)))
      (else (i32.const -1)))))

(thread $Sender (shared (module $Shared))
  (invoke $Shared "send"))
(thread $Receiver (shared (module $Shared))
  (assert_return (invoke $Shared "receive") (either (i32.const -1) (i32.const 42))))
(wait $Sender)
(wait $Receiver)
