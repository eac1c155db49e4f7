/* The kernels as C. The build defines FS_DOUBLE, and FS_RUNNER as this copy's name. */
#include "program.cl"

#include "device/cpu/cpu.h"

#include <assert.h>
#include <string.h>

static_assert(sizeof(fs_point) == FS_POINT_REALS * sizeof(real), "the host counts these");
static_assert(sizeof(fs_arc) == FS_ARC_REALS * sizeof(real), "the host counts these");
static_assert(sizeof(stretch) == FS_STRETCH_REALS * sizeof(real), "the host counts these");
static_assert(sizeof(fs_foot) == FS_FOOT_REALS * sizeof(real), "the host counts these");
static_assert(sizeof(fs_motion) == FS_MOTION_REALS * sizeof(real), "the host counts these");

#define BUFFER(k) ((void *)launch->buffers[k])
#define BUFFERS_1 BUFFER(0)
#define BUFFERS_2 BUFFERS_1, BUFFER(1)
#define BUFFERS_3 BUFFERS_2, BUFFER(2)
#define BUFFERS_4 BUFFERS_3, BUFFER(3)
#define BUFFERS_5 BUFFERS_4, BUFFER(4)
#define BUFFERS_6 BUFFERS_5, BUFFER(5)
#define BUFFERS_7 BUFFERS_6, BUFFER(6)
#define BUFFERS_8 BUFFERS_7, BUFFER(7)
#define BUFFERS_9 BUFFERS_8, BUFFER(8)
#define BUFFERS_10 BUFFERS_9, BUFFER(9)
#define BUFFERS_11 BUFFERS_10, BUFFER(10)
#define BUFFERS_12 BUFFERS_11, BUFFER(11)
#define BUFFERS_13 BUFFERS_12, BUFFER(12)
#define BUFFERS_14 BUFFERS_13, BUFFER(13)
#define BUFFERS_15 BUFFERS_14, BUFFER(14)
#define BUFFERS_16 BUFFERS_15, BUFFER(15)
#define BUFFERS_17 BUFFERS_16, BUFFER(16)
#define BUFFERS_18 BUFFERS_17, BUFFER(17)
#define BUFFERS_19 BUFFERS_18, BUFFER(18)

#define CALL_KERNEL(name, shape, buffers, part)                                                    \
    case FS_KERNEL_##name:                                                                         \
        name(parameters, BUFFERS_##buffers);                                                       \
        break;

void FS_RUNNER(const void *context, int item, int items)
{
    const fs_launch *launch = context;
    fs_parameters parameters;
    assert(launch->parameter_bytes == sizeof parameters);
    memcpy(&parameters, launch->parameters, sizeof parameters);
    parameters.item = item;
    parameters.items = items;
    switch (launch->kernel) {
        FS_KERNELS(CALL_KERNEL)
    case FS_KERNEL_COUNT:
        break;
    }
}
