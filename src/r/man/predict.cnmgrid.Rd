\name{predict.cnmgrid}
\alias{predict.cnmgrid}
\alias{print.cnmgrid}
\alias{summary.cnmgrid}
\alias{print.summary.cnmgrid}
\alias{plot.cnmgrid}
\alias{as.data.frame.cnmgrid}
\title{Use and Show a Result}
\description{
  \code{predict} scores new rows. \code{print} says what was found, and \code{summary} adds how.
  \code{plot} draws the rows by cluster, with a cross for an outlier, or else the criterion of each model.
  \code{as.data.frame} puts each row's answer beside its own values.
}
\usage{
\method{predict}{cnmgrid}(object, newdata = new_data, ..., new_data)
\method{print}{cnmgrid}(x, ...)
\method{summary}{cnmgrid}(object, ...)
\method{plot}{cnmgrid}(x, what = c("clusters", "criterion"),
     columns = NULL, ..., col = NULL)
\method{as.data.frame}{cnmgrid}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
  \item{object, x}{A result of \code{\link{cnm_analyze}} or \code{\link{cnm_fit}}.}
  \item{newdata, new_data}{Rows with the model's columns by name. By default, those that were searched.}
  \item{what}{Which plot to draw.}
  \item{columns}{The columns to draw. By default, the first four that were modelled.}
  \item{row.names, optional}{As for \code{\link{as.data.frame}}.}
  \item{col}{One colour for each cluster, or for each row.}
  \item{\dots}{For \code{plot}, graphical parameters. \code{pch} takes one value for each cluster, or for each row.}
}
\details{
  The first \code{predict} with a model starts a process that stays up, so later calls are quick. Those of the last
  four models are kept, and they end with R.
}
\value{
  \code{predict} and \code{as.data.frame} give a data frame with the table's row names. Its columns include
  \code{cluster}, \code{probability}, \code{outlier} and \code{log_density}, which are \code{NA} for a row that cannot
  be scored.
}
