"""Synthetic experiments: masks of a run, with edges as rough as a segmentation's."""

import numpy as np

import fstefan

TIMES = [0.6, 1.2, 1.8, 2.4, 3.0]
DISC = {"shape": "disc", "radius": 2.5, "density": 0.5}
BAND = {"shape": "rectangle", "size_x": 3, "size_y": 20, "density": 0.8}
HOLE = {"shape": "hole", "radius": 5, "density": 0.8}


def square(model, initial, cells=60):
    domain = {"width": 15, "height": 15, "spacing": 15 / cells}
    return {"model": model, "domain": domain, "initial": initial, "time": {"end": TIMES[-1]}}


def on_pixels(nodes, pixels):
    """Interpolates at the centres of pixels that cover the domain."""
    for axis in (0, 1):
        cells = nodes.shape[axis] - 1
        centres = (np.arange(pixels) + 0.5) * cells / pixels
        nodes = np.apply_along_axis(
            lambda line, at=centres: np.interp(at, np.arange(len(line)), line), axis, nodes
        )
    return nodes


def distances(case, times=TIMES, pixels=240):
    simulation = fstefan.Simulation(case, backend="cpu")
    fields = []
    for t in times:
        simulation.advance(t)
        fields.append(on_pixels(simulation.phi, pixels))
    return fields


def noise(random, pixels, length):
    """A field of variance 1, whose correlation falls to 1/e over this share of the side."""
    q = 2 * np.pi * np.fft.fftfreq(2 * pixels, 1 / pixels)
    spectrum = np.exp(-(q[:, None] ** 2 + q**2) * length**2 / 8)
    white = np.fft.fft2(random.standard_normal(spectrum.shape))
    return np.fft.ifft2(white * spectrum).real[:pixels, :pixels] / np.sqrt(np.mean(spectrum**2))


def rough_masks(fields, random, size, length, kept=0.0):
    """Each image keeps the share `kept` of the roughness of the one before."""
    masks = []
    roughness = noise(random, len(fields[0]), length)
    for field in fields:
        masks.append(field < size * roughness)
        roughness = kept * roughness + np.sqrt(1 - kept**2) * noise(random, len(field), length)
    return masks


def specimen(model, initial, random, length, times=TIMES, between=0.03):
    """Masks of a run on its own maps of kappa and growth, which vary by 20% about the model's."""
    maps = {
        f"of_{key}": np.exp(0.2 * noise(random, 120, length) - 0.02)
        * (1 + between * random.standard_normal())
        for key in ("kappa", "growth")
    }
    varied = {key: f"{model[key]}*of_{key}" for key in ("kappa", "growth")}
    case = {**square(model | varied, initial), "maps": maps}
    return [field < 0 for field in distances(case, times)]


def plate(specimens, times=TIMES):
    """A table of their masks."""
    return {
        "experiment": [f"well {k}" for k, masks in enumerate(specimens) for _ in masks],
        "t": [t for _ in specimens for t in times],
        "file": [mask for masks in specimens for mask in masks],
    }
