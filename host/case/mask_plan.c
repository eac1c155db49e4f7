#include "case/mask_plan.h"

#include "base/text.h"

fs_plane fs_plan_plane(const fs_plan *plan)
{
    return (fs_plane){(int)fmax(fs_plan_number(plan, FS_KEY_PAGE), 1),
                      (int)fmax(fs_plan_number(plan, FS_KEY_CHANNEL), 0), false};
}

fs_dataset_use fs_plan_mask_use(const fs_plan *plan)
{
    return isnan(fs_plan_number(plan, FS_KEY_LABEL)) &&
                   isnan(fs_plan_number(plan, FS_KEY_THRESHOLD))
               ? FS_AS_REGION
               : FS_AS_IMAGE;
}

fs_status fs_plan_mask_size(const fs_plan *plan, fs_raster *size, fs_error *error)
{
    fs_warnings told_later = {0};
    const fs_raster_request request = {fs_plan_plane(plan), false, true, &told_later};
    fs_dataset data;
    const fs_status status = fs_dataset_read(fs_plan_input(plan, FS_KEY_FILE), &request,
                                             fs_plan_mask_use(plan), &data, error);
    *size = data.raster;
    fs_dataset_free(&data);
    return fs_case_blame(plan->settings, FS_KEY_FILE, status, error);
}

/* A case that has both sizes, as a checkpoint's does, needs no file here. */
fs_status fs_plan_size_from_mask(fs_plan *plan, fs_error *error)
{
    const double pixel = fs_plan_number(plan, FS_KEY_PIXEL_SIZE);
    if (isnan(pixel) || fs_plan_text(plan, FS_KEY_FILE) == NULL ||
        fs_plan_word(plan, FS_KEY_SHAPE) != FS_FILE) {
        return FS_OK;
    }
    FS_TRY(fs_plan_default(plan, FS_KEY_SPACING, fs_number_text(pixel).text, error));
    if (fs_plan_text(plan, FS_KEY_WIDTH) != NULL && fs_plan_text(plan, FS_KEY_HEIGHT) != NULL) {
        return FS_OK;
    }
    fs_raster image;
    FS_TRY(fs_plan_mask_size(plan, &image, error));
    if (image.width == 0) {
        return fs_case_refuse(
            plan->settings, FS_KEY_PIXEL_SIZE, error,
            "outlines and level sets have no pixels; set domain.width and domain.height");
    }
    /* A file's resolutions have seven digits, so this is rounded to what they mean. */
    const double rows = round(1e3 * image.tallness * image.height) / 1e3;
    FS_TRY(fs_plan_default(plan, FS_KEY_WIDTH, fs_number_text(pixel * image.width).text, error));
    return fs_plan_default(plan, FS_KEY_HEIGHT, fs_number_text(pixel * rows).text, error);
}
