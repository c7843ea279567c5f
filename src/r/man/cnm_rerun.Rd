\name{cnm_rerun}
\alias{cnm_rerun}
\alias{cnm_drift}
\alias{cnm_publish}
\alias{cnm_request}
\title{Keep a Result in Use}
\description{
  \code{cnm_drift} tells how new rows differ from the fitted ones. \code{cnm_rerun} searches them with the same options,
  on this machine, and the clusters keep their numbers. \code{cnm_publish} makes a search on a server the next version
  of a named model. \code{cnm_request} calls any route of a server that takes and gives JSON.
}
\usage{
cnm_rerun(model, data, steady = FALSE, progress = interactive())
cnm_drift(model, data)
cnm_publish(model, name, alias = NULL)
cnm_request(server, method, route, body = NULL)
}
\arguments{
  \item{model}{A result of \code{\link{cnm_analyze}} or \code{\link{cnm_fit}}.}
  \item{data}{New rows, with the model's columns by name.}
  \item{steady}{Whether to keep the answer unless the rows have plainly moved.}
  \item{progress}{Whether to show how far the search is.}
  \item{name, alias}{The model's name, and an alias to point at the new version.}
  \item{server}{The server's URL. Its key is in the environment variable \code{CNMGRID_API_KEY}.}
  \item{method, route, body}{Such as \code{"POST"}, \code{"models/customers/score?alias=live"} and
    \code{list(rows = table)}.}
}
\value{
  \code{cnm_rerun} gives a new result, whose \code{changes} say what differs. \code{cnm_drift} gives a list with
  \code{drifted}, \code{sentences} and \code{columns}, the most changed first. \code{cnm_publish} gives the version's
  number, and \code{cnm_request} the server's answer as a list.
}
