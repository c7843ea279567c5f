# A server's named models, and its other routes.

cnm_request <- function(server, method, route, body = NULL) {
  json <- jsonlite::toJSON(body, auto_unbox = TRUE, digits = NA, null = "null", na = "null")
  words <- c("api", method, route, "--body=@body.json", paste0("--server=", server))
  json_from(words, list(body.json = charToRaw(enc2utf8(json))))
}

cnm_publish <- function(model, name, alias = NULL) {
  if (is.null(model$search_id)) fail("Only a search on a server can be published. Give `server` to cnm_analyze first.")
  server <- attr(model, "search")$place$server
  route <- paste0("models/", utils::URLencode(name, reserved = TRUE))
  version <- cnm_request(server, "POST", paste0(route, "/versions"), list(searchId = model$search_id))$version
  if (!is.null(alias)) {
    pointer <- paste0(route, "/aliases/", utils::URLencode(alias, reserved = TRUE))
    cnm_request(server, "PUT", pointer, list(version = version))
  }
  version
}
