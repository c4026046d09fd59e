// The work-stealing deque of Chase and Lev, with room for every task. Its owner pushes and takes at the bottom,
// and thieves steal from the top. Each task must run exactly once.
// tearfree verify --model acqrel
const TASKS = 3, THIEVES = 2, EMPTY = -1;
const words = (count) => new Int32Array(new SharedArrayBuffer(4 * count));
const ends = words(2), TOP = 0, BOTTOM = 1, slots = words(TASKS), runs = words(TASKS);

function push(task) {
  const bottom = ends[BOTTOM]; // plain: only the owner writes it
  slots[bottom] = task;
  Atomics.store(ends, BOTTOM, bottom + 1, "acqrel");
}
function take() {
  const bottom = ends[BOTTOM] - 1;
  Atomics.store(ends, BOTTOM, bottom, "acqrel");
  Atomics.fence();
  const top = Atomics.load(ends, TOP, "acqrel");
  if (top < bottom) return slots[bottom];
  const won = top === bottom && Atomics.compareExchange(ends, TOP, top, top + 1, "acqrel") === top;
  Atomics.store(ends, BOTTOM, bottom + 1, "acqrel");
  return won ? slots[bottom] : EMPTY;
}
function steal() {
  const top = Atomics.load(ends, TOP, "acqrel");
  Atomics.fence();
  if (top >= Atomics.load(ends, BOTTOM, "acqrel")) return EMPTY;
  const task = slots[top];
  return Atomics.compareExchange(ends, TOP, top, top + 1, "acqrel") === top ? task : EMPTY;
}
function run(task) {
  if (task !== EMPTY) runs[task]++;
}
thread(() => {
  for (let task = 0; task < TASKS; task++) push(task);
  for (let i = 0; i < TASKS; i++) run(take());
});
for (let t = 0; t < THIEVES; t++) thread(() => run(steal()));
after(() => assert(runs.every((count) => count === 1)));
