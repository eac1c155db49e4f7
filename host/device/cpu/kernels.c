/* The kernels as C. The build defines FS_DOUBLE, and FS_RUNNER as this copy's name. */
#include "program.cl"

#include "device/cpu/cpu.h"

void FS_RUNNER(const void *context, int item, int items)
{
    const fs_launch *launch = context;
    const fs_argument *arguments = launch->arguments;
    ITEM = item;
    ITEMS = items;
    switch (launch->kernel) {
#include "kernel_calls.h"
    case FS_KERNEL_COUNT:
        break;
    }
}
