def tune(monkeypatch, tuning, **numbers):
    """Forces a rare path on a small instance."""
    for name, value in numbers.items():
        monkeypatch.setattr(tuning, name, value)
