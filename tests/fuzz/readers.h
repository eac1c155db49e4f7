#ifndef TEST_READERS_H
#define TEST_READERS_H

#include <stddef.h>
#include <stdint.h>

/* The first byte of an input chooses among these. */
enum {
    FUZZ_CASE,
    FUZZ_LIST,
    FUZZ_NPY,
    FUZZ_CHECKPOINT,
    FUZZ_DATASET,
    FUZZ_STACK,
    FUZZ_OBSERVATIONS,
    FUZZ_READERS
};

/* libFuzzer's entry. Returns 0; aborts if a reader breaks its contract. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
