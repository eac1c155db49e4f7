/* The weights that give a value at the mirror image of a node in an obstacle. They are those of a
 * weighted least-squares fit to open nodes, of a polynomial in the distance s along the edge and
 * the square of the distance d from it. So they read nothing that lies in an obstacle, or behind
 * one. */
#include "solver/shore/nodes.h"

#include <stdlib.h>

enum { TERMS = 6 };

/* The edge near a node's foot on it, as a parabola. */
typedef struct {
    double foot[2], normal[2];
    double curvature;
    fs_ground ground;
} local_edge;

static bool is_in_sight(const fs_shore *shore, const local_edge *edge, int i, int j)
{
    const double deepest = 0.45; /* cells: a wall two cells thick is deeper */
    const int samples = 16;
    double normal[2];
    fs_shore_normal(shore, i, j, normal);
    if (normal[0] * edge->normal[0] + normal[1] * edge->normal[1] > 0.95) {
        return true; /* the edge runs straight on */
    }
    for (int k = 1; k < samples; ++k) {
        const double share = (double)k / samples;
        if (fs_shore_distance(shore, edge->foot[0] + share * (i - edge->foot[0]),
                              edge->foot[1] + share * (j - edge->foot[1])) < -deepest) {
            return false;
        }
    }
    return true;
}

/* The first three terms serve where the nodes can bear no more. */
static void terms_at(double s, double d, double depth, double terms[TERMS])
{
    const double even = (d * d - depth * depth) / (1 + 2 * depth);
    terms[0] = 1, terms[1] = s, terms[2] = even;
    terms[3] = s * s, terms[4] = s * even, terms[5] = s * s * s;
}

typedef struct {
    double weights[FS_IMAGE_NODES], terms[FS_IMAGE_NODES][TERMS];
} samples;

static double gather_samples(const fs_shore *shore, const local_edge *edge, double depth,
                             const fs_image *image, samples *found)
{
    const double width = 1.4; /* cells, of the weights */
    double sum = 0;
    for (int m = 0; m < FS_IMAGE_NODES; ++m) {
        const int i = image->i + m % FS_IMAGE_SIDE;
        const int j = image->j + m / FS_IMAGE_SIDE;
        const double along =
            (j - edge->foot[1]) * edge->normal[0] - (i - edge->foot[0]) * edge->normal[1];
        const double out =
            (i - edge->foot[0]) * edge->normal[0] + (j - edge->foot[1]) * edge->normal[1];
        const double s = along / fmax(1 + edge->curvature * out, 0.25);
        const double d = out + edge->curvature * s * along / 2;
        const bool counts = fs_ground_has(&edge->ground, i, j) && is_in_sight(shore, edge, i, j);
        found->weights[m] = counts ? exp(-(s * s + pow(d - depth, 2)) / (width * width)) : 0;
        terms_at(s, d, depth, found->terms[m]);
        sum += found->weights[m];
    }
    return sum;
}

/* The constant term's weights, with a `ridge` on the others. Returns the sum of their sizes. */
static double solve_weights(const samples *found, double ridge, fs_image *image)
{
    double rows[TERMS][TERMS + 1] = {{[TERMS] = 1}};
    for (int k = 0; k < TERMS * TERMS; ++k) {
        for (int m = 0; m < FS_IMAGE_NODES; ++m) {
            rows[k / TERMS][k % TERMS] +=
                found->weights[m] * found->terms[m][k / TERMS] * found->terms[m][k % TERMS];
        }
    }
    for (int k = 1; k < TERMS; ++k) {
        rows[k][k] += rows[0][0] * (k == 1 ? 1e-4 : k == 2 ? 0.03 : 1) * ridge;
    }
    for (int pivot = 0; pivot < TERMS; ++pivot) {
        for (int row = 0; row < TERMS; ++row) {
            const double factor = row == pivot ? 0 : rows[row][pivot] / rows[pivot][pivot];
            for (int column = 0; column <= TERMS; ++column) {
                rows[row][column] -= factor * rows[pivot][column];
            }
        }
    }
    double size = 0;
    for (int m = 0; m < FS_IMAGE_NODES; ++m) {
        double weight = 0;
        for (int k = 0; k < TERMS; ++k) {
            weight += found->weights[m] * found->terms[m][k] * rows[k][TERMS] / rows[k][k];
        }
        image->weights[m] = (float)weight;
        size += fabs(weight);
    }
    return size;
}

/* False if no open node is near the image. Weights that would magnify noise are tamed. */
static bool fit_image(const fs_shore *shore, int i, int j, fs_image *image)
{
    const double most_size = 2.5;
    const double depth = -fs_shore_at(shore, i, j)->distance;
    local_edge edge;
    fs_shore_normal(shore, i, j, edge.normal);
    edge.foot[0] = i + depth * edge.normal[0];
    edge.foot[1] = j + depth * edge.normal[1];
    edge.curvature = fs_shore_at(shore, i, j)->curvature;
    fs_find_ground(shore, i, j, (int)fmin(depth + 3.5, FS_GROUND_REACH), &edge.ground);
    const double out = fmax(depth, 1);
    *image = (fs_image){.i = (int)lround(edge.foot[0] + out * edge.normal[0]) - FS_IMAGE_SIDE / 2,
                        .j = (int)lround(edge.foot[1] + out * edge.normal[1]) - FS_IMAGE_SIDE / 2};
    samples found;
    if (!(gather_samples(shore, &edge, depth, image, &found) > 1e-9)) {
        return false;
    }
    for (int decade = -5;
         solve_weights(&found, pow(10, decade), image) > most_size && decade < 9;) {
        ++decade;
    }
    return true;
}

static void fill_image(fs_shore *shore, int i, int j)
{
    fs_shore_node *node = fs_shore_owned(shore, i, j);
    if (node->image != FS_NONE && !fit_image(shore, i, j, &shore->images[node->image])) {
        node->image = FS_NONE;
    }
}

fs_status fs_find_images(fs_shore *shore, fs_pool *pool, fs_error *error)
{
    const double reach = 5.5; /* cells: the front's stencils read no deeper */
    FS_FOR_EACH_OWNED(shore, i, j)
    {
        fs_shore_node *node = fs_shore_owned(shore, i, j);
        if (node->distance <= 0 && node->distance > -reach) {
            node->image = (int)shore->image_count++;
        }
    }
    shore->images = calloc(shore->image_count + 1, sizeof *shore->images);
    if (shore->images == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_visit_owned(shore, pool, fill_image);
    return FS_OK;
}
