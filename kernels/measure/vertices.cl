/* What the host needs of the front to trace its curves, as one short list. */
#include "portable/portable.h"

LIST_KERNEL list_vertices(GLOBAL const int *counts, GLOBAL const fs_link *links,
                          GLOBAL const fs_point *points, GLOBAL fs_vertex *vertices)
{
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const fs_link link = links[n];
        const fs_vertex vertex = {points[n].offset, link.i, 2 * link.j + link.axis, link.next,
                                  link.previous};
        vertices[n] = vertex;
    }
}
