#include "io/jpeg_file.h"

#include <jpeglib.h>
#include <setjmp.h>

typedef struct {
    struct jpeg_error_mgr manager;
    jmp_buf escape;
} jpeg_errors;

static void leave_quietly(j_common_ptr reader)
{
    longjmp(((jpeg_errors *)reader->err)->escape, 1);
}

/* libjpeg only warns of a file that is cut short, and makes up the rest. */
static void refuse_warnings(j_common_ptr reader, int level)
{
    if (level < 0) {
        leave_quietly(reader);
    }
}

static fs_status decode(j_decompress_ptr reader, const fs_bytes *file,
                        const fs_raster_request *request, fs_raster *raster, fs_error *error)
{
    if (setjmp(((jpeg_errors *)reader->err)->escape) != 0) {
        char message[JMSG_LENGTH_MAX];
        reader->err->format_message((j_common_ptr)reader, message);
        return FS_REFUSE(error, "it is not a readable JPEG image (%s)", message);
    }
    jpeg_create_decompress(reader);
    jpeg_mem_src(reader, file->bytes, file->size);
    jpeg_read_header(reader, TRUE);
    FS_TRY(fs_raster_allocate(raster, reader->image_width, reader->image_height, request, error));
    raster->white = 255;
    raster->is_lossy = true;
    raster->has_colour = reader->num_components > 1;
    if (request->size_only) {
        return FS_OK;
    }
    reader->out_color_space = JCS_GRAYSCALE;
    jpeg_start_decompress(reader);
    JSAMPLE samples[FS_LARGEST_IMAGE_SIDE];
    JSAMPROW row = samples;
    for (float *values = raster->values; reader->output_scanline < reader->output_height;
         values += raster->width) {
        jpeg_read_scanlines(reader, &row, 1);
        for (int k = 0; k < raster->width; ++k) {
            values[k] = samples[k];
        }
    }
    return FS_OK;
}

fs_status fs_jpeg_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                       fs_error *error)
{
    jpeg_errors errors;
    struct jpeg_decompress_struct reader = {.err = jpeg_std_error(&errors.manager)};
    errors.manager.error_exit = leave_quietly;
    errors.manager.emit_message = refuse_warnings;
    const fs_status status = decode(&reader, file, request, raster, error);
    jpeg_destroy_decompress(&reader);
    return status;
}
