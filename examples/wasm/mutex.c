// A mutex that sleeps, and a counter that it guards. mutex.js has the command that builds it.
#include <stdatomic.h>

enum { FREE, HELD, CONTENDED };
static atomic_int state;
static int counter;

static void lock(atomic_int *m) {
  int seen = FREE;
  if (atomic_compare_exchange_strong(m, &seen, HELD)) return;
  while (atomic_exchange(m, CONTENDED) != FREE)
    __builtin_wasm_memory_atomic_wait32((int *)m, CONTENDED, -1);
}

static void unlock(atomic_int *m) {
#ifdef BROKEN
  if (*m == CONTENDED) __builtin_wasm_memory_atomic_notify((int *)m, 1);
  *m = FREE;
#else
  if (atomic_exchange(m, FREE) == CONTENDED) __builtin_wasm_memory_atomic_notify((int *)m, 1);
#endif
}

void increment(void) {
  lock(&state);
  counter++;
  unlock(&state);
}

int count(void) { return counter; }
