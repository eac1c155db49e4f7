/* Runs the fuzzer's corpus, and seeded mutations of it. The fuzz target aborts on a fault. */
#include "support/support.h"

#include "fuzz/readers.h"

#include <glob.h>

static void mutate(uint8_t *bytes, size_t *size, uint64_t *seed)
{
    static const uint8_t telling[] = {0, 1, 0x7F, 0x80, 0xF0, 0xFF, ',', ':', '(', '\n', '=', '9'};
    const size_t at = 1 + (size_t)(random_share(seed) * (double)(*size - 1));
    const double choice = random_share(seed);
    if (choice < 0.05) {
        *size = at + 1;
    } else if (choice < 0.5) {
        bytes[at] = telling[(size_t)(random_share(seed) * sizeof telling)];
    } else {
        bytes[at] ^= (uint8_t)(1 << (int)(random_share(seed) * 8));
    }
}

static void no_input_breaks_a_reader(void **state)
{
    (void)state;
    glob_t corpus;
    assert_int_equal(glob(TEST_DATA "/corpus/*", 0, NULL, &corpus), 0);
    assert_true(corpus.gl_pathc >= FUZZ_READERS);
    uint64_t seed = 5;
    for (size_t file = 0; file < corpus.gl_pathc; ++file) {
        fs_bytes original = read_whole(corpus.gl_pathv[file]);
        for (int trial = 0; trial < 200; ++trial) {
            size_t size = original.size;
            uint8_t *bytes = memcpy(malloc(size), original.bytes, size);
            for (int change = 0; change < trial % 4; ++change) {
                mutate(bytes, &size, &seed);
            }
            assert_int_equal(LLVMFuzzerTestOneInput(bytes, size), 0);
            free(bytes);
        }
        fs_bytes_free(&original);
    }
    globfree(&corpus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_input_breaks_a_reader),
    };
    return RUN_TESTS(tests);
}
