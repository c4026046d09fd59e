// A bounded queue for many producers and consumers, in which each slot has a sequence number. Build it as mutex.js says.
#include <stdatomic.h>

enum { SIZE = 2 };
static struct {
  struct { atomic_int turn; int item; } slots[SIZE];
  atomic_int head, tail;
} queue;

static void await(atomic_int *turn, int wanted) {
  for (int seen; (seen = *turn) != wanted;) __builtin_wasm_memory_atomic_wait32((int *)turn, seen, -1);
}

static void pass(atomic_int *turn, int next) {
  *turn = next;
  __builtin_wasm_memory_atomic_notify((int *)turn, -1);
}

void push(int item) {
  int ticket = queue.tail++, slot = ticket % SIZE, lap = ticket / SIZE;
  await(&queue.slots[slot].turn, 2 * lap);
  queue.slots[slot].item = item;
  pass(&queue.slots[slot].turn, 2 * lap + 1);
}

int pop(void) {
  int ticket = queue.head++, slot = ticket % SIZE, lap = ticket / SIZE;
  await(&queue.slots[slot].turn, 2 * lap + 1);
#ifdef BROKEN
  pass(&queue.slots[slot].turn, 2 * lap + 2);
  return queue.slots[slot].item;
#else
  int item = queue.slots[slot].item;
  pass(&queue.slots[slot].turn, 2 * lap + 2);
  return item;
#endif
}
