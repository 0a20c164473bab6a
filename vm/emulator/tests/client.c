/* A client in C, built against the header: a million calls from two threads must leave glibc's heap as it was. */

#include <assert.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emulator.h"

enum { THREADS = 2, ROUNDS = 100000, CALLS_IN_A_ROUND = 5, SLACK_BYTES = 65536 };

static const char INCREMENT[] = "te6ccgEBAQEAAwAAAqQ=";
static const char EMPTY_CELL[] = "te6ccgEBAQEAAgAAAA==";
static const char EMPTY_STACK[] = "te6ccgEBAQEABQAABgAAAA==";

static void expect_and_free(const char *reply, const char *part) {
  assert(strstr(reply, part) != NULL);
  free((void *)reply);
}

static void *make_calls(void *rounds) {
  for (int round = 0; round < *(int *)rounds; round++) {
    void *emulator = tvm_emulator_create(INCREMENT, EMPTY_CELL, round % 6);
    expect_and_free(tvm_emulator_run_get_method(emulator, round, EMPTY_STACK), "\"gas_used\":\"23\"");
    expect_and_free(tvm_emulator_send_internal_message(emulator, EMPTY_CELL, 1), "\"accepted\":true");
    expect_and_free(tvm_emulator_run_get_method(emulator, 0, NULL), "\"success\":false");
    tvm_emulator_destroy(emulator);
  }
  return NULL;
}

static size_t heap_after(int rounds) {
  pthread_t threads[THREADS];
  for (int index = 0; index < THREADS; index++) {
    assert(pthread_create(&threads[index], NULL, make_calls, &rounds) == 0);
  }
  for (int index = 0; index < THREADS; index++) {
    assert(pthread_join(threads[index], NULL) == 0);
  }
  struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

int main(void) {
  expect_and_free(emulator_version(), "fift-test");
  size_t before = heap_after(10);
  size_t after = heap_after(ROUNDS);
  printf("%d calls: the heap held %zu bytes before, and %zu after\n", THREADS * ROUNDS * CALLS_IN_A_ROUND, before, after);
  return after <= before + SLACK_BYTES ? EXIT_SUCCESS : EXIT_FAILURE;
}
