/* Which nodes share their ground. A front moves from open node to open node, so a gap that holds no
 * chain of them could not let it pass, and would pin it. Such a gap counts as closed: no image
 * reads across it, no front is traced in it, and nothing flows through it. */
#include "solver/shore/nodes.h"

#include <stdlib.h>

static bool is_open(const fs_shore *shore, int i, int j)
{
    return fs_shore_at(shore, i, j)->distance > 0;
}

/* The node itself if it is open, or else the open one nearest to its foot on the edge. */
static bool find_home(const fs_shore *shore, int i, int j, int home[2])
{
    home[0] = i, home[1] = j;
    if (is_open(shore, i, j)) {
        return true;
    }
    double normal[2];
    fs_shore_normal(shore, i, j, normal);
    const double out = 0.5 - fs_shore_at(shore, i, j)->distance;
    const double x = i + out * normal[0];
    const double y = j + out * normal[1];
    double least = INFINITY;
    for (int k = 0; k < 16; ++k) {
        const int a = (int)floor(x) - 1 + k % 4;
        const int b = (int)floor(y) - 1 + k / 4;
        const double squared = (a - x) * (a - x) + (b - y) * (b - y);
        if (squared < least && is_open(shore, a, b)) {
            least = squared, home[0] = a, home[1] = b;
        }
    }
    return isfinite(least);
}

bool fs_ground_has(const fs_ground *ground, int i, int j)
{
    const int a = i - ground->home[0] + FS_GROUND_REACH;
    const int b = j - ground->home[1] + FS_GROUND_REACH;
    return a >= 0 && a < FS_GROUND_SIDE && b >= 0 && b < FS_GROUND_SIDE &&
           (ground->rows[b] >> a & 1) != 0;
}

/* Of the nodes `to` in row b, those that lie across a cell's open middle from the ground in the
 * next row, one way up or down. */
static unsigned reached_across(const fs_shore *shore, const fs_ground *ground, int b, int way,
                               unsigned to)
{
    const int first[] = {ground->home[0] - FS_GROUND_REACH, ground->home[1] - FS_GROUND_REACH};
    const unsigned from = ground->rows[b + way];
    unsigned reached = 0;
    for (int a = 0; (to & (from << 1 | from >> 1)) >> a != 0; ++a) {
        for (int step = -1; (to >> a & 1) != 0 && step <= 1; step += 2) {
            if (((step < 0 ? from << 1 : from >> 1) >> a & 1) != 0 &&
                fs_shore_distance(shore, first[0] + a + step / 2.0, first[1] + b + way / 2.0) > 0) {
                reached |= 1U << a;
            }
        }
    }
    return reached;
}

/* One pass over the rows, along the grid or else across cells. Says whether the ground grew. */
static bool spread(const fs_shore *shore, const unsigned *open, bool is_across, fs_ground *ground)
{
    unsigned gained = 0;
    for (int b = 0; b < FS_GROUND_SIDE; ++b) {
        const unsigned left = open[b] & ~ground->rows[b];
        unsigned reached = ground->rows[b] << 1 | ground->rows[b] >> 1;
        for (int way = b > 0 ? -1 : 1; left != 0 && way <= 1 && b + way < FS_GROUND_SIDE;
             way += 2) {
            reached |=
                is_across ? reached_across(shore, ground, b, way, left) : ground->rows[b + way];
        }
        ground->rows[b] |= left & reached;
        gained |= left & reached;
    }
    return gained != 0;
}

void fs_find_ground(const fs_shore *shore, int i, int j, int reach, fs_ground *ground)
{
    *ground = (fs_ground){0};
    if (!find_home(shore, i, j, ground->home)) {
        return;
    }
    unsigned open[FS_GROUND_SIDE] = {0};
    for (int b = -reach; b <= reach; ++b) {
        for (int a = -reach; a <= reach; ++a) {
            open[b + FS_GROUND_REACH] |=
                (unsigned)is_open(shore, ground->home[0] + a, ground->home[1] + b)
                << (a + FS_GROUND_REACH);
        }
    }
    ground->rows[FS_GROUND_REACH] = 1U << FS_GROUND_REACH;
    while (spread(shore, open, false, ground) || spread(shore, open, true, ground)) {
    }
}

/* Whether the middle of an obstacle lies between two corners of a cell. */
static bool has_ridge(const fs_shore *shore, int i, int j)
{
    bool found = false;
    for (int pair = 0; pair < 16; ++pair) {
        const int way[] = {pair / 4 % 2 - pair % 2, pair / 8 - pair / 2 % 2};
        const fs_shore_node *one = fs_shore_at(shore, i + pair % 2, j + pair / 2 % 2);
        const fs_shore_node *other = fs_shore_at(shore, i + pair / 4 % 2, j + pair / 8);
        const double parting = (double)(other->normal_x - one->normal_x) * way[0] +
                               (double)(other->normal_y - one->normal_y) * way[1];
        found = found || (parting > 0 &&
                          one->normal_x * other->normal_x + one->normal_y * other->normal_y < -0.3);
    }
    return found;
}

/* The front goes a little way into an obstacle, as its own mirror image. */
static bool may_trace_cell(const fs_shore *shore, int i, int j)
{
    const double deepest = 2.5; /* cells */
    const int reach = 4;
    const double middle = fs_shore_distance(shore, i + 0.5, j + 0.5);
    if (middle > 1) {
        return true;
    }
    bool is_sound = middle > 0 || (middle > -deepest && !has_ridge(shore, i, j));
    fs_ground ground;
    if (is_sound) {
        fs_find_ground(shore, i, j, reach, &ground);
    }
    for (int corner = 0; is_sound && corner < 4; ++corner) {
        int home[2];
        is_sound = !fs_is_inland_at(shore, i + corner % 2, j + corner / 2) &&
                   find_home(shore, i + corner % 2, j + corner / 2, home) &&
                   fs_ground_has(&ground, home[0], home[1]);
    }
    return is_sound;
}

static bool is_traced(const fs_shore *shore, int i, int j)
{
    return has_cell(shore->mesh.x, i) && has_cell(shore->mesh.y, j) &&
           (fs_shore_at(shore, i, j)->traces & FS_TRACES_CELL) != 0;
}

static void judge_cell(fs_shore *shore, int i, int j)
{
    fs_shore_owned(shore, i, j)->traces = may_trace_cell(shore, i, j) ? FS_TRACES_CELL : 0;
}

/* A face is open only if the front could be traced across it. */
static void find_traces(fs_shore *shore)
{
    FS_FOR_EACH_OWNED(shore, i, j)
    {
        fs_shore_node *node = fs_shore_owned(shore, i, j);
        const bool along_x = is_traced(shore, i, j) || is_traced(shore, i, j - 1);
        const bool along_y = is_traced(shore, i, j) || is_traced(shore, i - 1, j);
        node->traces |= (along_x ? FS_TRACES_X : 0) | (along_y ? FS_TRACES_Y : 0);
        node->east = along_x || !has_cell(shore->mesh.x, i) ? node->east : 0;
        node->north = along_y || !has_cell(shore->mesh.y, j) ? node->north : 0;
    }
}

enum { IS_TIED = FS_TRACES_ALL + 1 };

static bool is_tied(const fs_shore *shore, int i, int j)
{
    return is_open(shore, i, j) || (fs_shore_at(shore, i, j)->traces & IS_TIED) != 0;
}

/* A sliver is the open part of a solid node's cell. One from which no open faces lead to an open
 * node is closed. */
static void close_loose_slivers(fs_shore *shore)
{
    const fs_mesh *mesh = &shore->mesh;
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        FS_FOR_EACH_OWNED(shore, i, j)
        {
            fs_shore_node *node = fs_shore_owned(shore, i, j);
            if (node->volume > 0 && !is_tied(shore, i, j) &&
                ((has_cell(mesh->x, i) && node->east > 0 && is_tied(shore, i + 1, j)) ||
                 (has_cell(mesh->y, j) && node->north > 0 && is_tied(shore, i, j + 1)) ||
                 (has_cell(mesh->x, i - 1) && fs_shore_at(shore, i - 1, j)->east > 0 &&
                  is_tied(shore, i - 1, j)) ||
                 (has_cell(mesh->y, j - 1) && fs_shore_at(shore, i, j - 1)->north > 0 &&
                  is_tied(shore, i, j - 1)))) {
                node->traces |= IS_TIED;
                has_grown = true;
            }
        }
    }
    FS_FOR_EACH_OWNED(shore, i, j)
    {
        fs_shore_node *node = fs_shore_owned(shore, i, j);
        if (!is_tied(shore, i, j)) {
            node->volume = node->east = node->north = 0;
        }
        node->traces &= FS_TRACES_ALL;
    }
}

void fs_join_ground(fs_shore *shore, fs_pool *pool)
{
    fs_visit_owned(shore, pool, judge_cell);
    find_traces(shore);
    close_loose_slivers(shore);
}
