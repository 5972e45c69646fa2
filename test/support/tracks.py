"""A circuit whose every quantity is known, to be written in the layouts of other people's tools."""

import numpy as np
from scipy.signal import lfilter

from pursuit_lab.track.io.read import load_track


def circuit(count=300, size_m=60.0, share=1.0):
    """Columns by name, for `share` of a lap."""
    angle = np.linspace(0, 2 * np.pi * share, count, endpoint=False)
    x, y = size_m * 1.5 * np.cos(angle) + 7, size_m * (np.sin(angle) + 0.25 * np.sin(3 * angle + 0.4)) - 3
    steps, yaw = np.hypot(np.diff(x), np.diff(y)), np.arctan2(np.gradient(y), np.gradient(x))
    v, zero = 6 + 2 * np.cos(5 * angle), np.zeros(count)
    t = np.append(0, np.cumsum(steps / v[1:]))
    kappa = np.gradient(np.unwrap(yaw)) / np.append(steps, steps[-1])
    return {
        **dict(x=x, y=y, yaw=yaw, v=v, t=t, zero=zero, one=zero + 1, row=np.arange(count), kmh=v * 3.6),
        **dict(s=np.append(0, np.cumsum(steps)), z=12 + 0.5 * np.sin(angle), deg=np.degrees(yaw), mph=v / 0.44704),
        **dict(qz=np.sin(yaw / 2), qw=np.cos(yaw / 2), vx=v * np.cos(yaw), vy=v * np.sin(yaw), epoch=t + 1.7e9),
        **dict(right=3 + 0.2 * np.sin(angle), left=3.2 + 0.3 * np.cos(angle), ns=(t + 1.7e9) * 1e9, steady=zero + 4),
        **dict(kappa=kappa, paced=np.sqrt(0.5 / (np.abs(kappa) + 0.02)), ax=np.gradient(v, t)),
        # At 48° north, on WGS 84, a degree is 111,190.3 m northwards and 74,625.4 m eastwards.
        **dict(lat=48 + y / 111_190.3, lon=11.5 + x / 74_625.4, xmm=x * 1000, ymm=y * 1000, psi=yaw - np.pi / 2),
        **dict(east=x + 691_000, north=y + 5_334_000),
    }


def table(columns, names, separator=","):
    """The named columns as text."""
    rows = np.column_stack([columns[name] for name in names.split()])
    return "".join(separator.join(f"{value:.9f}".rstrip("0").rstrip(".") for value in row) + "\n" for row in rows)


def read(folder, content, name="track.csv", **options):
    """The track in this text or these bytes, and all that the reader said."""
    path, notes = folder / name, []
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_track(str(path), tell=notes.append, **options), " ".join(notes)


def recording(size_m, step_m, noise_m, drift=0.0, seed=0, laps=1.08):
    """A noisy log that stands still at its start, half way and at its end; and the true length of a lap.

    `drift` is the share of the noise that lasts from one row to the next.
    """
    lap = circuit(8000, size_m, share=2)
    length_m = lap["s"][4000]
    ramp = np.linspace(0, 1, 15)
    leg = np.concatenate([ramp, np.ones(int(length_m * laps / step_m / 2) - 15), ramp[::-1]])
    s = np.cumsum(np.concatenate([np.zeros(100), leg, np.zeros(150), leg, np.zeros(80)]))
    xy = np.column_stack([np.interp(s * length_m * laps / s[-1], lap["s"], lap[axis]) for axis in "xy"])
    noise = np.random.default_rng(seed).normal(0, noise_m, xy.shape)
    return xy + lfilter([np.sqrt(1 - drift**2)], [1, -drift], noise, axis=0), length_m


def csv(points):
    return "".join(",".join(repr(float(value)) for value in point) + "\n" for point in points)
