"""Print a table of published and measured values, and save a figure."""

import matplotlib.pyplot as plt


def table(title, columns, rows):
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def claims(title, rows):
    """Print rows of (what, published, measured, whether that reproduces it)."""
    rows = [(*row, "yes" if holds else "**no**") for *row, holds in rows]
    table(title, ["Claim", "Published", "Measured", "Reproduced"], rows)


def panels(n_rows, n_columns, **options):
    size = 3.4 * n_columns + 0.6, 3 * n_rows + 0.2
    return plt.subplots(n_rows, n_columns, figsize=size, layout="constrained", **options)


def save(figure, path):
    figure.savefig(path, dpi=90)
    plt.close(figure)
