\name{cnm_analyze}
\alias{cnm_analyze}
\alias{cnm_fit}
\alias{cnm_choose}
\title{Find the Clusters and the Outliers in a Table}
\description{
  \code{cnm_analyze} is for a table that you have no opinion on. It allows for skew, joins the model's components into
  clusters, and flags outliers at a stated error rate.

  \code{cnm_fit} is the search of Punzo and McNicholas, over mixtures of contaminated normal distributions.

  \code{cnm_choose} gives another answer from a finished search, and reuses its fits. It drops any bootstrap.
  With \code{by}, it searches again under that choice.
}
\usage{
cnm_analyze(data, ..., server = NULL, threads = NULL, progress = interactive())
cnm_fit(data, ..., server = NULL, threads = NULL, progress = interactive())
cnm_choose(model, clusters = NULL, structures = NULL, families = NULL,
           progress = interactive())
}
\arguments{
  \item{data}{A data frame, a matrix or a vector. \code{cnm_analyze} takes numbers, factors, logicals and text. An ordered
    factor is a rating. Columns that are left out get a warning.}
  \item{\dots}{Any of \link{cnm_options}, by name.}
  \item{server}{The URL of a server to search on, with its key in the environment variable \env{CNMGRID_API_KEY}.}
  \item{threads}{How many cores to use here. By default, all.}
  \item{progress}{Whether to show how far the search is.}
  \item{model}{A result of \code{cnm_analyze} or \code{cnm_fit}.}
  \item{clusters}{How many clusters the answer should have.}
  \item{structures, families}{Only these may win.}
}
\details{
  The work is done by the \command{cnmgrid} program. It is looked for in the environment variable \env{CNMGRID}, then
  in this package's folder \file{program}, and then on the \env{PATH}.

  Warnings have the class \code{cnmgrid_warning}, and errors \code{cnmgrid_error}. Where one names a line, line 2 is
  the table's first row. An interrupt stops the search, also on a server.
}
\value{
  A list of class \code{cnmgrid}, with \link[=predict.cnmgrid]{these methods}.
  \item{cluster}{Each row's cluster, from 1. It is 0 for noise, and \code{NA} for a row that was left out.}
  \item{outlier}{Whether each row is flagged, as a logical.}
  \item{outlier_score}{From an analysis: higher for a stranger row.}
  \item{rows}{A data frame of those, with each row's probabilities and density.}
  \item{columns}{The numeric columns that were modelled.}
  \item{types}{The kind of every modelled column, by its name.}
  \item{grid}{A data frame of the models that were tried.}
  \item{groups}{With \code{by}, a data frame with a row for each group.}
  \item{report}{The report as HTML. Save it with \code{writeLines}.}
  \item{summary, result, data}{The summary's lines, the program's \file{result.json}, and the table.}
}
\references{
  Punzo, A. and McNicholas, P. D. (2016). Parsimonious mixtures of multivariate contaminated normal distributions.
  \emph{Biometrical Journal}, 58(6).
}
\examples{
if (nzchar(Sys.getenv("CNMGRID")) || nzchar(Sys.which("cnmgrid"))) {
  model <- cnm_analyze(faithful)
  print(model)
  print(predict(model, data.frame(eruptions = 2, waiting = 50)))
}
}
