#include "io/stack.h"

#include "base/json.h"
#include "base/text.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PICTURES = 1 << 24 };

/* From the axis that changes fastest. One with no known letter counts frames. */
static void add_axis(fs_stack *stack, char letter, double count)
{
    if (count >= 2 && count * (double)stack->pictures <= MOST_PICTURES) {
        fs_stack_axis *axis = letter == 'C'   ? &stack->channels
                              : letter == 'Z' ? &stack->slices
                                              : &stack->frames;
        const bool goes_on = axis->count * axis->stride == stack->pictures;
        *axis = goes_on           ? (fs_stack_axis){axis->count * (size_t)count, axis->stride}
                : axis->count < 2 ? (fs_stack_axis){(size_t)count, stack->pictures}
                                  : *axis;
        stack->pictures *= (size_t)count;
    }
}

static double imagej_count(const char *description, const char *key)
{
    const char *line = strstr(description, key);
    return line == NULL ? 1 : (double)strtol(line + strlen(key), NULL, 10);
}

static void read_imagej(const char *description, fs_stack *stack)
{
    add_axis(stack, 'C', imagej_count(description, "\nchannels="));
    add_axis(stack, 'Z', imagej_count(description, "\nslices="));
    add_axis(stack, 'T', imagej_count(description, "\nframes="));
    add_axis(stack, 'T', imagej_count(description, "\nimages=") / (double)stack->pictures);
}

/* Without letters, two axes before the rows are taken as frames and channels. */
static void read_tifffile(const char *description, fs_stack *stack)
{
    cJSON *root = cJSON_Parse(description);
    const cJSON *shape = cJSON_GetObjectItem(root, "shape");
    const int rank = cJSON_GetArraySize(shape);
    const char *letters = fs_json_string(root, "axes");
    const bool has_colours = cJSON_GetNumberValue(cJSON_GetArrayItem(shape, rank - 1)) <= 4;
    letters = strlen(letters) == (size_t)rank ? letters
              : rank == 3                     ? (has_colours ? "YXS" : "TYX")
              : rank == 4                     ? (has_colours ? "TYXS" : "TCYX")
                                              : "";
    for (size_t k = strlen(letters); k-- > 0;) {
        if (strchr("YXS", letters[k]) == NULL) {
            add_axis(stack, letters[k], cJSON_GetNumberValue(cJSON_GetArrayItem(shape, (int)k)));
        }
    }
    cJSON_Delete(root);
}

static const char *attribute(const char **attributes, const char *name)
{
    for (; *attributes != NULL; attributes += 2) {
        if (strcmp(*attributes, name) == 0) {
            return attributes[1];
        }
    }
    return "";
}

static double number_in(const char **attributes, const char *name)
{
    double value = 0;
    return fs_read_decimal(attribute(attributes, name), &value) ? value : 0;
}

typedef struct {
    fs_stack *stack;
    bool has_pixels;
} ome_reader;

/* The file's first image counts. */
static void on_element(void *context, const char *name, const char **attributes)
{
    ome_reader *reader = context;
    const char *colon = strchr(name, ':');
    if (reader->has_pixels || strcmp(colon == NULL ? name : colon + 1, "Pixels") != 0) {
        return;
    }
    reader->has_pixels = true;
    for (const char *letter = attribute(attributes, "DimensionOrder"); *letter != '\0'; ++letter) {
        const char size[] = {'S', 'i', 'z', 'e', *letter, '\0'};
        add_axis(reader->stack, *letter, strchr("XY", *letter) ? 1 : number_in(attributes, size));
    }
    if (strcmp(attribute(attributes, "PhysicalSizeXUnit"),
               attribute(attributes, "PhysicalSizeYUnit")) == 0) {
        reader->stack->pixel_width = number_in(attributes, "PhysicalSizeX");
        reader->stack->pixel_height = number_in(attributes, "PhysicalSizeY");
    }
}

static void read_ome(const char *description, fs_stack *stack)
{
    ome_reader reader = {stack, false};
    XML_Parser parser = XML_ParserCreate(NULL);
    if (parser != NULL) {
        XML_SetUserData(parser, &reader);
        XML_SetStartElementHandler(parser, on_element);
        XML_Parse(parser, description, (int)strnlen(description, 1 << 24), XML_TRUE);
        XML_ParserFree(parser);
    }
}

fs_stack fs_stack_of(const char *description, size_t directories, bool may_run_on)
{
    const fs_stack_axis none = {1, 0};
    fs_stack stack = {1, none, none, none, 0, 0, strncmp(description, "ImageJ", 6) == 0};
    const bool is_ome = *description == '<';
    (stack.from_imagej ? read_imagej : is_ome ? read_ome : read_tifffile)(description, &stack);
    /* A description that does not fit is of a set of files, or counts colours as channels. */
    if (stack.pictures > directories ? !may_run_on || is_ome : stack.pictures == 1) {
        stack.channels = stack.slices = none;
        stack.frames = (fs_stack_axis){directories, 1};
        stack.pictures = directories;
    }
    stack.pictures = stack.pictures > directories ? stack.pictures : directories;
    return stack;
}

static fs_status choose_by_page(const fs_stack *stack, const fs_raster_request *request,
                                size_t *index, fs_error *error)
{
    const int page = request->plane.page;
    *index = (size_t)page - 1;
    if (*index >= stack->pictures) {
        return FS_REFUSE(error, "initial.page is %d, but it has %zu", page, stack->pictures);
    }
    if (stack->channels.count > 1) {
        fs_warn(request->warnings,
                "a TIFF stack has %zu channels, and its pages count them all: page %d is channel "
                "%zu; set initial.channel, or a table's column channel, and pages count frames",
                stack->channels.count, page,
                *index / stack->channels.stride % stack->channels.count + 1);
    } else if (stack->slices.count > 1 && stack->frames.count > 1) {
        fs_warn(request->warnings,
                "a TIFF stack has %zu slices in each frame, and its pages count them all; with "
                "initial.channel = 1 they count frames",
                stack->slices.count);
    } else if (stack->pictures > 1 && page == 1) {
        fs_warn(
            request->warnings,
            "a TIFF stack has %zu pages, and the first is used; initial.page chooses the mask's",
            stack->pictures);
    }
    return FS_OK;
}

fs_status fs_stack_choose(const fs_stack *stack, const fs_raster_request *request, size_t *index,
                          fs_error *error)
{
    const fs_plane plane = request->plane;
    const bool is_plain =
        stack->channels.count == 1 && (stack->slices.count == 1 || stack->frames.count == 1);
    if (plane.channel == 0 || is_plain) {
        return choose_by_page(stack, request, index, error);
    }
    /* Films are often saved with their times as slices. */
    const fs_stack_axis frames = stack->frames.count > 1 ? stack->frames : stack->slices;
    const size_t channel = stack->channels.count > 1 ? (size_t)plane.channel : 1;
    if (channel > stack->channels.count) {
        return FS_REFUSE(error, "the channel is %zu, but it has %zu", channel,
                         stack->channels.count);
    }
    if ((size_t)plane.page > frames.count) {
        return FS_REFUSE(error, "initial.page is %d, but it has %zu frames", plane.page,
                         frames.count);
    }
    if (stack->frames.count > 1 && stack->slices.count > 1) {
        fs_warn(request->warnings,
                "a TIFF stack has %zu slices in each frame, and the first is used",
                stack->slices.count);
    }
    *index = ((size_t)plane.page - 1) * frames.stride + (channel - 1) * stack->channels.stride;
    return FS_OK;
}
