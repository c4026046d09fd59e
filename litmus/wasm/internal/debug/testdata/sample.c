typedef struct {
  _Atomic int head;
  int items[4];
  struct { short a, b; } pairs[2][3];
  union { long long wide; volatile int halves[2]; };
  int low : 4, high : 4;
  int *next;
} Queue;

Queue queue;
_Atomic int lock;
int discarded[1000];
_Thread_local int own[1000];

static inline __attribute__((always_inline)) void inner(void) {
  lock = 1;
}

static inline __attribute__((always_inline)) void outer(void) {
  inner();
}

void unused(int i) {
  outer();
  discarded[i] = lock;
}

void run(int i) {
  static _Atomic int calls;
  outer();
  queue.items[i] = calls++;
  own[i]++;
}
