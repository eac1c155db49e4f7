/* What the rows within the ground share with those that the front cuts. */
#ifndef FS_ROWS_H
#define FS_ROWS_H

#include "model/equation.h"
#include "multigrid/faces.h"

/* dt g_t, at the guess g. */
INLINE float guessed_rise(fs_guess guess, fs_node_state node)
{
    const float change =
        FMA(guess.kept, node.change, guessed_step(guess, node.change, node.second_change));
    return FMA(guess.second_weight, guess.second_kept * node.second_change, change);
}

/* s = (h^2 / D) (f - g_t). */
INLINE float source_at(const fs_equation *field, const fs_step *step, bool is_stored,
                       fs_node_state node)
{
    const fs_guess guess = step->guess;
    const real f = is_stored ? (real)node.rate : logistic(field, extrapolated(guess, node));
    return (float)(field->diffusion_time * FMA(-step->inverse, (real)guessed_rise(guess, node), f));
}

/* The Laplacian's, with the weights 1 / H^2 along each axis. */
INLINE real diagonal_of(node_faces around, real along_x, real along_y)
{
    return FMA(along_x, (real)(around.west + around.east),
               along_y * (real)(around.south + around.north));
}

/* That at node (a, b) of a block, over what it would be without faces. An open node may have
 * none; it then gets the least that stiffness_of gives. */
INLINE real stiffness_without_sigma(bool has_faces, block_faces faces, int a, int b, real along_x,
                                    real along_y)
{
    if (!has_faces) {
        return 1;
    }
    const node_faces around = faces_at(faces, place_of_face(faces, a, b));
    const real diagonal = diagonal_of(around, along_x, along_y);
    return (int)(diagonal > 0) | (int)(around.volume > 0)
               ? greater(diagonal / (2 * (along_x + along_y)), TINY_SUM)
               : 1;
}

/* A closed node has no row. It counts as an open one for a coarser level's diagonal, which that
 * level's own volume then scales. */
INLINE real volume_of_node(bool has_faces, block_faces faces, int a, int b)
{
    const float volume = has_faces ? faces_at(faces, place_of_face(faces, a, b)).volume : 1;
    return either(volume > 0, volume, 1);
}

/* A row's diagonal, times the `inverse` of that which it would have without faces. */
INLINE real row_stiffness(const fs_equation *field, node_faces around, real along_x, real along_y,
                          real inverse)
{
    return GENERAL(field->has_faces)
               ? (diagonal_of(around, along_x, along_y) + field->sigma * around.volume) * inverse
               : 1;
}

#endif
