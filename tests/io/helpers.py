import pcenter


def contents(path, **options):
    """A file's clients, sites and distances, as lists."""
    instance = pcenter.read(path, **options)
    return instance.clients.tolist(), instance.sites.tolist(), instance.to_matrix().tolist()
