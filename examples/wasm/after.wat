;; What wasm-opt -O1 of Binaryen 132 makes of before.wat. The first change lets the load tear.
(module
  (memory (export "memory") 1 1 shared)
  (func (export "as_float") (param $p i32) (result f32)
    (f32.load (local.get $p)))
  (func (export "double") (param $from i32) (param $to i32)
    (i32.store (local.get $to) (i32.shl (i32.load (local.get $from)) (i32.const 1)))))
