/* Grows a colony through the library. Build it with: cc library.c $(pkg-config --cflags --libs
 * fstefan) */
#include <fstefan.h>
#include <stdio.h>

int main(void)
{
    fs_error error;
    fs_case *settings = NULL;
    fs_device *device = NULL;
    fs_simulation *colony = NULL;
    double area = 0;
    const bool failed =
        fs_case_create(&settings, &error) || fs_case_set(settings, "model.kappa", "1", &error) ||
        fs_case_set(settings, "initial.shape", "disc", &error) ||
        fs_case_set(settings, "initial.radius", "3", &error) ||
        fs_device_open(FS_BACKEND_AUTO, NULL, FS_PRECISION_AUTO, 0, &device, &error) ||
        fs_simulation_create(settings, device, &colony, &error) ||
        fs_simulation_advance(colony, 1, &error) ||
        fs_simulation_value(colony, "area", &area, &error);
    failed ? fprintf(stderr, "%s\n", error.message) : printf("area %.1f\n", area);
    fs_simulation_free(colony);
    fs_device_close(device);
    fs_case_free(settings);
    return failed;
}
