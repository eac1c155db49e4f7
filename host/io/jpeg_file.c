#include "io/jpeg_file.h"

#include "io/exif.h"

#include <jpeglib.h>

#include <jerror.h>
#include <setjmp.h>

typedef struct {
    struct jpeg_error_mgr manager;
    jmp_buf escape;
    fs_warnings *warnings;
} jpeg_errors;

static void leave_quietly(j_common_ptr reader)
{
    longjmp(((jpeg_errors *)reader->err)->escape, 1);
}

static bool has_every_scan(j_decompress_ptr reader)
{
    if (!reader->progressive_mode || reader->coef_bits == NULL) {
        return reader->output_scanline > 0;
    }
    bool is_whole = true;
    for (int k = 0; k < reader->num_components * DCTSIZE2; ++k) {
        is_whole = is_whole && reader->coef_bits[k / DCTSIZE2][k % DCTSIZE2] == 0;
    }
    return is_whole;
}

/* libjpeg only warns where pixels are missing, and makes them up. A Huffman scan that is cut short
 * has a warning of its own, so a file may lack its closing mark. */
static bool loses_pixels(j_decompress_ptr reader)
{
    switch (reader->err->msg_code) {
    case JWRN_JPEG_EOF:
        return reader->arith_code || !has_every_scan(reader);
    case JWRN_EXTRANEOUS_DATA:
    case JWRN_JFIF_MAJOR:
    case JWRN_ADOBE_XFORM:
    case JWRN_NOT_SEQUENTIAL:
        return false;
    default:
        return true;
    }
}

static void on_message(j_common_ptr reader, int level)
{
    if (level < 0 && loses_pixels((j_decompress_ptr)reader)) {
        leave_quietly(reader);
    } else if (level < 0 && reader->err->num_warnings++ == 0) {
        char message[JMSG_LENGTH_MAX];
        reader->err->format_message(reader, message);
        fs_warn(((jpeg_errors *)reader->err)->warnings,
                "a JPEG image has all its pixels, but is irregular (%s)", message);
    }
}

static int orientation_of(j_decompress_ptr reader)
{
    int orientation = 0;
    for (jpeg_saved_marker_ptr at = reader->marker_list; at != NULL && orientation == 0;
         at = at->next) {
        orientation = fs_exif_orientation((fs_bytes){at->data, at->data_length, false});
    }
    return orientation;
}

/* Of one colour, or with -1 of the brightness. */
static void read_rows(j_decompress_ptr reader, int channel, fs_raster *raster)
{
    reader->out_color_space = channel < 0 ? JCS_GRAYSCALE : JCS_RGB;
    jpeg_start_decompress(reader);
    JSAMPLE samples[3 * FS_LARGEST_IMAGE_SIDE];
    JSAMPROW row = samples;
    for (float *values = raster->values; reader->output_scanline < reader->output_height;
         values += raster->width) {
        jpeg_read_scanlines(reader, &row, 1);
        for (int k = 0; k < raster->width; ++k) {
            values[k] = samples[channel < 0 ? k : 3 * k + channel];
        }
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
    jpeg_save_markers(reader, JPEG_APP0 + 1, 0xFFFF);
    jpeg_read_header(reader, TRUE);
    int channel = -1;
    FS_TRY(fs_raster_choose_channel(request, reader->num_components > 1 ? 3 : 1, &channel, error));
    FS_TRY(fs_raster_allocate(raster, reader->image_width, reader->image_height, request, error));
    fs_raster_set_resolution(raster, reader->X_density, reader->Y_density);
    raster->white = 255;
    raster->is_lossy = true;
    raster->has_colour = reader->num_components > 1 && channel < 0;
    if (!request->size_only) {
        read_rows(reader, channel, raster);
    }
    return fs_raster_orient(raster, orientation_of(reader), request, error);
}

fs_status fs_jpeg_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                       fs_error *error)
{
    jpeg_errors errors = {.warnings = request->warnings};
    struct jpeg_decompress_struct reader = {.err = jpeg_std_error(&errors.manager)};
    errors.manager.error_exit = leave_quietly;
    errors.manager.emit_message = on_message;
    const fs_status status = decode(&reader, file, request, raster, error);
    jpeg_destroy_decompress(&reader);
    return status;
}
