/* From the cut cells to the whole shore: distances, normals, images, and where the front may go. */
#include "solver/shore/nodes.h"

#include <stdlib.h>

static bool is_within(fs_axis axis, int i)
{
    return axis.periodic || (i >= 0 && i < axis.nodes);
}

/* Gives a node its distance from the chord, if that is the least so far. */
static void try_chord(const fs_chord *chord, int i, int j, fs_shore_node *node)
{
    const double way[] = {chord->to[0] - chord->from[0], chord->to[1] - chord->from[1]};
    const double squared = fmax(way[0] * way[0] + way[1] * way[1], 1e-300);
    const double along = ((i - chord->from[0]) * way[0] + (j - chord->from[1]) * way[1]) / squared;
    const double share = fmin(fmax(along, 0), 1);
    const double away[] = {i - chord->from[0] - share * way[0],
                           j - chord->from[1] - share * way[1]};
    const double distance = sqrt(away[0] * away[0] + away[1] * away[1]);
    if (distance < fabsf(node->distance)) {
        const double sign = node->distance > 0 ? 1 : -1;
        const bool is_on_it = distance < 1e-6;
        node->distance = (float)(sign * fmax(distance, 1e-9));
        node->normal_x = (float)(is_on_it ? -way[1] / sqrt(squared) : sign * away[0] / distance);
        node->normal_y = (float)(is_on_it ? way[0] / sqrt(squared) : sign * away[1] / distance);
    }
}

static fs_status find_distances(fs_shore *shore, const fs_chords *chords, fs_error *error)
{
    const fs_mesh *mesh = &shore->mesh;
    const int side = 2 * FS_BAND + 1;
    for (const fs_chord *chord = chords->items; chord < chords->items + chords->count; ++chord) {
        const int first_i = (int)lround((chord->from[0] + chord->to[0]) / 2) - FS_BAND;
        const int first_j = (int)lround((chord->from[1] + chord->to[1]) / 2) - FS_BAND;
        for (int k = 0; k < side * side; ++k) {
            const int i = first_i + k % side;
            const int j = first_j + k / side;
            fs_shore_node *node = NULL;
            if (is_within(mesh->x, i) && is_within(mesh->y, j)) {
                FS_TRY(fs_shore_own(shore, wrap(mesh->x, i), wrap(mesh->y, j), &node, error));
                try_chord(chord, i, j, node);
            }
        }
    }
    return FS_OK;
}

/* A chord's own normal errs at first order. Away from ridges, the distance's slope does better. */
static void smooth_normal(fs_shore *shore, int i, int j)
{
    fs_shore_node *node = fs_shore_owned(shore, i, j);
    const double x =
        (fs_shore_at(shore, i + 1, j)->distance - fs_shore_at(shore, i - 1, j)->distance) / 2;
    const double y =
        (fs_shore_at(shore, i, j + 1)->distance - fs_shore_at(shore, i, j - 1)->distance) / 2;
    if (fabsf(node->distance) < FS_BAND - 1 && x * node->normal_x + y * node->normal_y > 0.98) {
        node->normal_x = (float)(x / hypot(x, y));
        node->normal_y = (float)(y / hypot(x, y));
    }
}

/* From the divergence of the normal. */
static void find_curvature(fs_shore *shore, int i, int j)
{
    fs_shore_node *node = fs_shore_owned(shore, i, j);
    const double least_cosine = 0.9;
    const double most = 0.15; /* per cell */
    double divergence = 0;
    double cosine = 1;
    for (int way = 0; way < 4; ++way) {
        const int axis = way / 2;
        const int sense = way % 2 * 2 - 1;
        double normal[2];
        fs_shore_normal(shore, i + sense * (1 - axis), j + sense * axis, normal);
        cosine = fmin(cosine, normal[0] * node->normal_x + normal[1] * node->normal_y);
        divergence += sense * normal[axis] / 2;
    }
    const double at_edge = divergence / fmax(1 - divergence * node->distance, 0.25);
    node->curvature = cosine < least_cosine ? 0 : (float)fmin(fmax(at_edge, -most), most);
    node->fanning = (float)divergence;
}

/* From each chord, a wall or a gap is narrow if the opposite edge is met within two cells. */
static void find_flaws(const fs_grid *grid, const fs_chords *chords, fs_shore *shore)
{
    const double width = 1.9; /* cells */
    for (const fs_chord *chord = chords->items; chord < chords->items + chords->count; ++chord) {
        const double way[] = {chord->to[0] - chord->from[0], chord->to[1] - chord->from[1]};
        const double length = hypot(way[0], way[1]);
        const double middle[] = {chord->from[0] + way[0] / 2, chord->from[1] + way[1] / 2};
        for (int sense = -1; length > 0.3 && sense <= 1; sense += 2) {
            const double x = middle[0] - sense * width * way[1] / length;
            const double y = middle[1] + sense * width * way[0] / length;
            double normal[2];
            fs_shore_normal(shore, (int)lround(x), (int)lround(y), normal);
            const bool is_inside =
                is_within(shore->mesh.x, (int)floor(x)) && is_within(shore->mesh.x, (int)ceil(x)) &&
                is_within(shore->mesh.y, (int)floor(y)) && is_within(shore->mesh.y, (int)ceil(y));
            if (is_inside && sense * fs_shore_distance(shore, x, y) < 0 &&
                (normal[1] * way[0] - normal[0] * way[1]) / length < -0.95) {
                fs_shore_flaw *flaw = sense > 0 ? &shore->narrow_gap : &shore->thin_wall;
                *flaw = (fs_shore_flaw){flaw->count + 1, middle[0] * grid->spacing,
                                        middle[1] * grid->spacing};
            }
        }
    }
}

static void take_stock(const fs_grid *grid, fs_shore *shore)
{
    const fs_mesh *mesh = &shore->mesh;
    for (int i = 0; i < mesh->x.nodes; ++i) {
        shore->is_wall_open[FS_BOTTOM] |= fs_shore_at(shore, i, 0)->volume > 0;
        shore->is_wall_open[FS_TOP] |= fs_shore_at(shore, i, mesh->y.nodes - 1)->volume > 0;
    }
    for (int j = 0; j < mesh->y.nodes; ++j) {
        shore->is_wall_open[FS_LEFT] |= fs_shore_at(shore, 0, j)->volume > 0;
        shore->is_wall_open[FS_RIGHT] |= fs_shore_at(shore, mesh->x.nodes - 1, j)->volume > 0;
        double sum = 0;
        for (int first = 0; first < mesh->x.nodes; first += FS_BLOCK) {
            const fs_shore_node *node = fs_shore_at(shore, first, j);
            for (int i = first; i < first + FS_BLOCK && i < mesh->x.nodes; ++i, ++node) {
                sum += trapezium_weight(mesh->x, i) * node->volume;
                *(node->distance > 0 ? &shore->has_open : &shore->has_solid) = true;
            }
        }
        shore->open_volume +=
            sum * trapezium_weight(mesh->y, j) * (grid->is_revolved ? j : 1) * fs_cell_volume(grid);
    }
}

fs_status fs_shore_trace(const fs_grid *grid, const fs_obstacle_source *source, fs_pool *pool,
                         fs_shore **traced, fs_error *error)
{
    fs_chords chords = {0};
    fs_status status = fs_shore_create(grid, traced, error);
    status = status == FS_OK ? fs_cut_cells(grid, source, pool, *traced, &chords, error) : status;
    status = status == FS_OK ? find_distances(*traced, &chords, error) : status;
    if (status == FS_OK) {
        fs_visit_owned(*traced, pool, smooth_normal);
        fs_visit_owned(*traced, pool, find_curvature);
        find_flaws(grid, &chords, *traced);
        status = fs_find_images(*traced, pool, error);
    }
    free(chords.items);
    if (status == FS_OK) {
        fs_join_ground(*traced, pool);
        take_stock(grid, *traced);
        status = fs_find_regions(*traced, error);
    }
    if (status != FS_OK) {
        fs_shore_free(*traced);
        *traced = NULL;
    }
    return status;
}
