# Written from the options' declarations by LanguageTests. Do not edit it.

from dataclasses import dataclass
from typing import Any

FLAGS = {
    "columns": ("--columns", "columns"),
    "exclude": ("--exclude", "columns"),
    "families": ("--families", "value"),
    "structures": ("--structures", "value"),
    "clusters": ("--clusters", "value"),
    "criterion": ("--criterion", "value"),
    "effort": ("--effort", "value"),
    "starts": ("--starts", "value"),
    "seed": ("--seed", "value"),
    "alpha_min": ("--alpha-min", "value"),
    "eta_max": ("--eta-max", "value"),
    "alpha": ("--alpha", "value"),
    "eta": ("--eta", "value"),
    "tolerance": ("--tolerance", "value"),
    "max_iterations": ("--max-iterations", "value"),
    "plain_ecm": ("--plain-ecm", "on"),
    "standardize": ("--standardize", "switch"),
    "shared_df": ("--shared-df", "on"),
    "outlier_percentile": ("--outlier-percentile", "value"),
    "labels": ("--labels", "column"),
    "known_outliers": ("--known-outliers", "column"),
    "folds": ("--folds", "value"),
    "missing": ("--missing", "value"),
    "weights": ("--weights", "column"),
    "bootstrap": ("--bootstrap", "value"),
    "start_from": ("--start-from", "column"),
    "truth": ("--truth", "column"),
    "transformation": ("--transform", "value"),
    "merge": ("--merge", "value"),
    "outliers": ("--outliers", "value"),
    "outlier_rate": ("--outlier-rate", "value"),
    "choose_components": ("--choose-components", "value"),
    "choose_structures": ("--choose-structures", "value"),
    "choose_families": ("--choose-families", "value"),
    "prune": ("--prune", "switch"),
    "na": ("--na", "value"),
    "tidy": ("--tidy", "switch"),
    "id": ("--id", "column"),
    "by": ("--by", "column"),
    "share_idle": ("--share-idle", "switch"),
    "categories": ("--categories", "value"),
    "types": ("--types", "types"),
    "consensus": ("--consensus", "switch"),
    "segments": ("--segments", "value"),
    "subspace": ("--subspace", "value"),
    "keep_columns": ("--keep-columns", "value"),
    "sample_rows": ("--sample-rows", "value"),
    "factors": ("--factors", "value"),
}


@dataclass(kw_only=True, eq=False, repr=False)
class Options:
    """
    columns :
        The columns to model. By default, all that suit.
    exclude :
        Columns to leave out.
    families :
        contaminated, normal, t, noise, normal-uniform, selective or all. Default: contaminated,normal,noise.
    structures :
        Such as EEE,VVV; CCU, UCU and UUU for factor analysers; E and V for one column. Default: all 14.
    clusters :
        Such as 3, 1-4 or 2,4,6; auto goes beyond 9 where that pays. Default: auto.
    criterion :
        bic, icl, aic, aic3, aicc, aicu, caic, awe, cv, aiccond. The last two need labels. Default: bic.
    effort :
        quick, standard, thorough. Default: standard.
    starts :
        Seeded starts per cell. By default the effort decides.
    seed :
        The same seed gives the same bytes. Default: 1.
    alpha_min :
        The least share of good rows in a cluster. Default: 0.5.
    eta_max :
        The largest inflation of bad rows. Default: 1e12.
    alpha :
        Fix the share of good rows.
    eta :
        Fix the inflation of bad rows.
    tolerance :
        For Aitken's rule, in log-likelihood. Default: 1e-4.
    max_iterations :
        For one fit. Default: 1000.
    plain_ecm :
        Run the paper's ECM without extrapolation.
    standardize :
        Scale each column by its robust spread. Results stay in the data's units. On by default.
    shared_df :
        Give the t family's clusters one estimate of the degrees of freedom.
    outlier_percentile :
        Of χ², beyond which the t family flags a row. Default: 95.
    labels :
        A column's name. Known clusters by name, blank where unknown.
    known_outliers :
        A column's name. Rows known to be good or bad, blank where unknown.
    folds :
        For criterion cv. Default: 10.
    missing :
        drop leaves incomplete rows out; model keeps them in the fit. Default: model.
    weights :
        A column's name. How many observations each row stands for.
    bootstrap :
        Go on to this many bootstrap replicates.
    start_from :
        A column's name. Start only from the partition in this column.
    truth :
        A column's name. Compare the clusters with these known classes, which are never fitted.
    transformation :
        For skewed columns: none, log, power, auto. Default: auto.
    merge :
        Join components into clusters: none, auto, or how many to leave. Default: auto.
    outliers :
        model is the paper's flag; calibrated has a stated error rate. Default: calibrated.
    outlier_rate :
        For calibrated flags: the chance of any in a clean table. Default: 0.01.
    choose_components :
        Let only models with this many components win.
    choose_structures :
        Let only these structures win.
    choose_families :
        Let only these families win.
    prune :
        Stop work on models that are too far behind to matter. On by default.
    na :
        Further values that mean missing, as in na=-999, or age=99 for one column.
    tidy :
        Keep codes such as -999, piles of one value and copied rows from making clusters. On by default.
    id :
        A column's name. The column that names each row. A rerun matches rows by it.
    by :
        A column's name. Search the rows of each value of this column on their own.
    share_idle :
        Fit a column that does not differ between clusters only once. On by default.
    categories :
        Whether text, yes/no and codes are modelled: auto leaves a label or two out, and none also takes
        every number as measured. Default: auto.
    types :
        What some columns are: number, count, rating, category or angle. As in zone=category, hour=angle:24
        or size=rating:S<M<L.
    consensus :
        Repeat the search on other rows and seeds, and report what the runs agree on. On by default.
    segments :
        Give this many groups, such as 5 or 4-6, whether or not the data have gaps.
    subspace :
        Fit over 16 columns in at most this many principal directions; 0 for all. Default: 10.
    keep_columns :
        Of a table with more columns than rows, or with twice this many, model only so many; 0 for all.
        Default: 100.
    sample_rows :
        Search a table of over five times this many rows on a sample of so many; 0 to hold it all in memory.
        Default: 40000.
    factors :
        For the factor analysers CCU, UCU and UUU. Default: 2.
    """

    columns: Any = None
    exclude: Any = None
    families: Any = None
    structures: Any = None
    clusters: Any = None
    criterion: str | None = None
    effort: str | None = None
    starts: int | None = None
    seed: int | None = None
    alpha_min: float | None = None
    eta_max: float | None = None
    alpha: float | None = None
    eta: float | None = None
    tolerance: float | None = None
    max_iterations: int | None = None
    plain_ecm: bool | None = None
    standardize: bool | None = None
    shared_df: bool | None = None
    outlier_percentile: float | None = None
    labels: Any = None
    known_outliers: Any = None
    folds: int | None = None
    missing: str | None = None
    weights: Any = None
    bootstrap: int | None = None
    start_from: Any = None
    truth: Any = None
    transformation: str | None = None
    merge: Any = None
    outliers: str | None = None
    outlier_rate: float | None = None
    choose_components: int | None = None
    choose_structures: Any = None
    choose_families: Any = None
    prune: bool | None = None
    na: Any = None
    tidy: bool | None = None
    id: Any = None
    by: Any = None
    share_idle: bool | None = None
    categories: str | None = None
    types: Any = None
    consensus: bool | None = None
    segments: Any = None
    subspace: int | None = None
    keep_columns: int | None = None
    sample_rows: int | None = None
    factors: int | None = None
