"""How often the ROC intervals cover, and the Wald test rejects. All data are simulated."""

# labels, subjects, signal, share of subjects with events
ROC_DESIGNS = [
    *(
        (labels, n, signal, 0.35)
        for labels in ("per subject", "rare events")
        for signal in ("none", "some")
        for n in (20, 40, 100)
    ),
    *(("unequal rows", 40, signal, 0.35) for signal in ("none", "some")),
    *(("no groups", 100, signal, 0.35) for signal in ("none", "some")),
    *(("per subject", 40, signal, 0.15) for signal in ("none", "some")),
    ("per subject", 40, "strong", 0.5),
]
# With no signal, where any classifier's true area is 0.5: nearest neighbours and a tree.
OTHER_CLASSIFIER_DESIGNS = [("per subject", 40, "none", 0.35), ("rare events", 40, "none", 0.35)]
# labels, subjects, share of subjects with events. One useless predictor is added, and then two.
WALD_DESIGNS = [
    (labels, n, share)
    for labels in ("per subject", "rare events", "unequal rows")
    for n, share in ((20, 0.5), (20, 0.2), (40, 0.35), (40, 0.1), (100, 0.35), (100, 0.05))
] + [("no groups", 40, 0.35), ("no groups", 100, 0.1)]
