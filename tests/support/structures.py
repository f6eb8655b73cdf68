"""Models of limit states that several test modules share."""

from eosa.limit_states import LimitStateModel, Lognormal, Normal


def standard(limit_states, dimension=2, **options):
    """Return a model over standard normal x1, x2, ...; a single limit state is called g."""
    variables = {f"x{i + 1}": Normal(0, 1) for i in range(dimension)}
    return LimitStateModel(
        variables, limit_states if isinstance(limit_states, dict) else {"g": limit_states}, **options
    )


def frame(means=(134.9,) * 5):
    """Return the portal frame of Žiha's "Event oriented analysis of series structural systems"."""
    moments = {f"M{i + 1}": Lognormal(mean, cov=0.1) for i, mean in enumerate(means)}
    return LimitStateModel(
        {**moments, "H": Lognormal(50, 15), "V": Lognormal(40, 12)},
        {
            "sway": "M1 + M2 + M4 + M5 - h*H",
            "combined": "M1 + 2*M3 + 2*M4 + M5 - h*H - h*V",
            "beam": "M2 + 2*M3 + M4 - h*V",
        },
        constants={"h": 5},
    )


def unchecked(model, **options):
    return model.analyze(**{"method": "form", "check": False, **options})
