#include "io/png_file.h"

#include "io/files.h"

#include <isa-l/igzip_lib.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

static void leave_quietly(png_structp png, png_const_charp message)
{
    (void)message; /* errno has the reason */
    png_longjmp(png, 1);
}

#if defined(__x86_64__) && defined(__GLIBC__)
#define ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define ALSO_FOR_AVX2
#endif

/* Each row less the one above it, which leaves long runs in smooth fields and flat backgrounds. A
 * pixel lies in memory as blue, green, red and a spare byte. */
ALSO_FOR_AVX2 static void filter_row(const unsigned char *restrict bytes,
                                     const unsigned char *restrict above, size_t width,
                                     unsigned char *restrict row)
{
    for (size_t x = 0; x < width; ++x) {
        row[3 * x] = (unsigned char)(bytes[4 * x + 2] - above[4 * x + 2]);
        row[3 * x + 1] = (unsigned char)(bytes[4 * x + 1] - above[4 * x + 1]);
        row[3 * x + 2] = (unsigned char)(bytes[4 * x] - above[4 * x]);
    }
}

enum { ROWS_AT_ONCE = 32 };

/* ISA-L packs the rows, since it is ten times as fast as libpng's zlib, and a run writes many
 * frames. */
typedef struct {
    struct isal_zstream stream;
    unsigned char tables[ISAL_DEF_LVL1_DEFAULT], packed[1 << 16];
    unsigned char rows[]; /* filtered ones, and then a row of pixels that are 0 */
} row_packer;

static void pack(png_structp png, row_packer *packer)
{
    struct isal_zstream *stream = &packer->stream;
    do {
        stream->next_out = packer->packed;
        stream->avail_out = sizeof packer->packed;
        if (isal_deflate(stream) != COMP_OK) {
            png_error(png, "the rows cannot be packed");
        }
        if (stream->avail_out < sizeof packer->packed) {
            png_write_chunk(png, (png_const_bytep) "IDAT", packer->packed,
                            sizeof packer->packed - stream->avail_out);
        }
    } while (stream->avail_in > 0 ||
             (stream->end_of_stream && stream->internal_state.state != ZSTATE_END));
}

/* If a stream opens with a long piece, the bytes from ISA-L 2.30 depend on the packer's address,
 * and so differ between runs. A short piece, flushed by itself, avoids that. */
static void pack_opening(png_structp png, row_packer *packer)
{
    struct isal_zstream *stream = &packer->stream;
    const uint32_t opening = 16;
    const uint32_t rest = stream->avail_in > opening ? stream->avail_in - opening : 0;
    stream->avail_in -= rest;
    stream->flush = SYNC_FLUSH;
    pack(png, packer);
    stream->flush = NO_FLUSH;
    stream->avail_in = rest;
}

static void write_rows(png_structp png, row_packer *packer, const uint32_t *pixels, size_t width,
                       size_t height)
{
    struct isal_zstream *stream = &packer->stream;
    const unsigned char *zeros = packer->rows + ROWS_AT_ONCE * (3 * width + 1);
    isal_deflate_init(stream);
    stream->gzip_flag = IGZIP_ZLIB;
    stream->level = 1;
    stream->level_buf = packer->tables;
    stream->level_buf_size = sizeof packer->tables;
    for (size_t y = 0; y < height;) {
        stream->next_in = packer->rows;
        for (int count = 0; count < ROWS_AT_ONCE && y < height; ++count, ++y) {
            const unsigned char *bytes = (const unsigned char *)(pixels + y * width);
            unsigned char *row = packer->rows + stream->avail_in;
            *row = y == 0 ? PNG_FILTER_VALUE_NONE : PNG_FILTER_VALUE_UP;
            filter_row(bytes, y == 0 ? zeros : bytes - 4 * width, width, row + 1);
            stream->avail_in += (uint32_t)(3 * width + 1);
        }
        if (stream->total_in == 0) {
            pack_opening(png, packer);
        }
        stream->end_of_stream = y == height;
        pack(png, packer);
    }
}

static bool write_chunks(png_structp png, png_infop info, FILE *stream, row_packer *packer,
                         const uint32_t *pixels, int width, int height)
{
    if (setjmp(png_jmpbuf(png)) != 0) {
        return false;
    }
    png_init_io(png, stream);
    png_set_IHDR(png, info, (png_uint_32)width, (png_uint_32)height, 8, PNG_COLOR_TYPE_RGB,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    write_rows(png, packer, pixels, (size_t)width, (size_t)height);
    png_write_chunk(png, (png_const_bytep) "IEND", NULL, 0);
    return true;
}

fs_status fs_png_write(const char *path, const uint32_t *pixels, int width, int height,
                       fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    row_packer *packer =
        calloc(1, sizeof *packer + ROWS_AT_ONCE * (3 * (size_t)width + 1) + 4 * (size_t)width);
    png_structp png =
        png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, leave_quietly, leave_quietly);
    png_infop info = png_create_info_struct(png);
    const fs_status status = packer == NULL || info == NULL ? FS_OUT_OF_MEMORY(error)
                             : write_chunks(png, info, output.stream, packer, pixels, width, height)
                                 ? FS_OK
                                 : fs_fail_on_file("write", path, error);
    png_destroy_write_struct(&png, &info);
    free(packer);
    return fs_output_close(&output, status, error);
}
