% Written from the options' declarations by LanguageTests. Do not edit it.
\encoding{UTF-8}
\name{cnm_options}
\alias{cnm_options}
\title{The Options of a Search}
\description{
  Give these to \code{\link{cnm_analyze}} or \code{\link{cnm_fit}}. A list is a vector, such as \code{clusters = 2:4}.
  \describe{
    \item{\code{columns}}{The columns to model. By default, all that suit.}
    \item{\code{exclude}}{Columns to leave out.}
    \item{\code{families}}{contaminated, normal, t, noise, normal-uniform, selective or all. Default: contaminated,normal. For \code{cnm_analyze}: contaminated,normal,noise.}
    \item{\code{structures}}{Such as EEE,VVV; CCU, UCU and UUU for factor analysers; E and V for one column. Default: all 14.}
    \item{\code{clusters}}{Such as 3, 1-4 or 2,4,6; auto goes beyond 9 where that pays. Default: 1-9. For \code{cnm_analyze}: auto.}
    \item{\code{criterion}}{bic, icl, aic, aic3, aicc, aicu, caic, awe, cv, aiccond. The last two need labels. Default: bic.}
    \item{\code{effort}}{quick, standard, thorough. Default: standard.}
    \item{\code{starts}}{Seeded starts per cell. By default the effort decides.}
    \item{\code{seed}}{The same seed gives the same bytes. Default: 1.}
    \item{\code{alpha_min}}{The least share of good rows in a cluster. Default: 0.5.}
    \item{\code{eta_max}}{The largest inflation of bad rows. Default: 1e12.}
    \item{\code{alpha}}{Fix the share of good rows.}
    \item{\code{eta}}{Fix the inflation of bad rows.}
    \item{\code{tolerance}}{For Aitken's rule, in log-likelihood. Default: 1e-4.}
    \item{\code{max_iterations}}{For one fit. Default: 1000.}
    \item{\code{plain_ecm}}{Run the paper's ECM without extrapolation.}
    \item{\code{standardize}}{Scale each column by its robust spread. Results stay in the data's units. For \code{cnm_analyze}: TRUE.}
    \item{\code{shared_df}}{Give the t family's clusters one estimate of the degrees of freedom.}
    \item{\code{outlier_percentile}}{Of χ², beyond which the t family flags a row. Default: 95.}
    \item{\code{labels}}{A column's name. Known clusters by name, blank where unknown.}
    \item{\code{known_outliers}}{A column's name. Rows known to be good or bad, blank where unknown.}
    \item{\code{folds}}{For criterion cv. Default: 10.}
    \item{\code{missing}}{drop leaves incomplete rows out; model keeps them in the fit. Default: drop. For \code{cnm_analyze}: model.}
    \item{\code{weights}}{A column's name. How many observations each row stands for.}
    \item{\code{bootstrap}}{Go on to this many bootstrap replicates.}
    \item{\code{start_from}}{A column's name. Start only from the partition in this column.}
    \item{\code{truth}}{A column's name. Compare the clusters with these known classes, which are never fitted.}
    \item{\code{transform}}{For skewed columns: none, log, power, auto. Default: none. For \code{cnm_analyze}: auto.}
    \item{\code{merge}}{Join components into clusters: none, auto, or how many to leave. Default: none. For \code{cnm_analyze}: auto.}
    \item{\code{outliers}}{model is the paper's flag; calibrated has a stated error rate. Default: model. For \code{cnm_analyze}: calibrated.}
    \item{\code{outlier_rate}}{For calibrated flags: the chance of any in a clean table. Default: 0.01.}
    \item{\code{choose_components}}{Let only models with this many components win.}
    \item{\code{choose_structures}}{Let only these structures win.}
    \item{\code{choose_families}}{Let only these families win.}
    \item{\code{prune}}{Stop work on models that are too far behind to matter. For \code{cnm_analyze}: TRUE.}
    \item{\code{na}}{Further values that mean missing, as in na=-999, or age=99 for one column.}
    \item{\code{tidy}}{Keep codes such as -999, piles of one value and copied rows from making clusters. For \code{cnm_analyze}: TRUE.}
    \item{\code{id}}{A column's name. The column that names each row. A rerun matches rows by it.}
    \item{\code{by}}{A column's name. Search the rows of each value of this column on their own.}
    \item{\code{share_idle}}{Fit a column that does not differ between clusters only once. For \code{cnm_analyze}: TRUE.}
    \item{\code{categories}}{Whether text, yes/no and codes are modelled: auto leaves a label or two out, and none also takes every number as measured. Default: none. For \code{cnm_analyze}: auto.}
    \item{\code{types}}{What some columns are: number, count, rating, category or angle. As in zone=category, hour=angle:24 or size=rating:S<M<L.}
    \item{\code{consensus}}{Repeat the search on other rows and seeds, and report what the runs agree on. For \code{cnm_analyze}: TRUE.}
    \item{\code{segments}}{Give this many groups, such as 5 or 4-6, whether or not the data have gaps.}
    \item{\code{subspace}}{Fit over 16 columns in at most this many principal directions; 0 for all. For \code{cnm_analyze}: 10.}
    \item{\code{keep_columns}}{Of a table with more columns than rows, or with twice this many, model only so many; 0 for all. For \code{cnm_analyze}: 100.}
    \item{\code{sample_rows}}{Search a table of over five times this many rows on a sample of so many; 0 to hold it all in memory. For \code{cnm_analyze}: 40000.}
    \item{\code{factors}}{For the factor analysers CCU, UCU and UUU. Default: 2.}
  }
}
