;; A module for an optimiser. after.wat is what wasm-opt -O1 makes of it.
(module
  (memory (export "memory") 1 1 shared)
  (func (export "as_float") (param $p i32) (result f32)
    (f32.reinterpret_i32 (i32.load (local.get $p))))
  (func (export "double") (param $from i32) (param $to i32)
    (i32.store (local.get $to) (i32.mul (i32.load (local.get $from)) (i32.const 2)))))
