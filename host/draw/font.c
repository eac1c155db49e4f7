#include "draw/font.h"

#include <cairo-ft.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* The build defines FS_FONT as the file's path. */
__asm__(".pushsection .rodata\n"
        ".balign 16\n"
        "fs_font_start: .incbin \"" FS_FONT "\"\n"
        "fs_font_end:\n"
        ".popsection");
extern const unsigned char fs_font_start[] __attribute__((visibility("hidden")));
extern const unsigned char fs_font_end[] __attribute__((visibility("hidden")));

static cairo_font_face_t *font;

static void read_font(void)
{
    static FT_Library library;
    FT_Face face = NULL;
    const bool is_read =
        FT_Init_FreeType(&library) == 0 &&
        FT_New_Memory_Face(library, fs_font_start,
                           (FT_Long)((uintptr_t)fs_font_end - (uintptr_t)fs_font_start), 0,
                           &face) == 0;
    font = is_read ? cairo_ft_font_face_create_for_ft_face(face, 0)
                   : cairo_toy_font_face_create("DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                                                CAIRO_FONT_WEIGHT_NORMAL);
}

cairo_font_face_t *fs_font(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_font);
    return font;
}
