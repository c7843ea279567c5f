-- Runs on both SQLite and PostgreSQL. Times are Unix milliseconds. A null limit is no limit.

CREATE TABLE tenants (
  name text PRIMARY KEY,
  weight double precision NOT NULL DEFAULT 1,
  max_stored_bytes bigint,
  max_upload_bytes bigint,
  max_fits bigint,
  max_searches bigint,
  max_requests_per_minute bigint,
  retention_days double precision,
  cpu_microseconds bigint NOT NULL DEFAULT 0,
  fits_computed bigint NOT NULL DEFAULT 0,
  -- The request rate's state: the time by which the requests so far will have been paid for.
  rate_debt_until double precision NOT NULL DEFAULT 0,
  created bigint NOT NULL
);

-- A key with no tenant manages tenants, and can do nothing else.
CREATE TABLE api_keys (
  id text PRIMARY KEY,
  tenant text REFERENCES tenants ON DELETE CASCADE,
  hash text NOT NULL UNIQUE,
  created bigint NOT NULL,
  expires bigint
);

CREATE TABLE datasets (
  tenant text NOT NULL REFERENCES tenants ON DELETE CASCADE,
  id text NOT NULL,
  name text NOT NULL,
  bytes bigint NOT NULL,
  hash text NOT NULL,
  idempotency_key text,
  created bigint NOT NULL,
  PRIMARY KEY (tenant, id),
  UNIQUE (tenant, idempotency_key)
);

CREATE TABLE dataset_chunks (
  tenant text NOT NULL,
  id text NOT NULL,
  name text NOT NULL,
  position bigint NOT NULL,
  data bytea NOT NULL,
  PRIMARY KEY (tenant, id, name, position),
  FOREIGN KEY (tenant, id) REFERENCES datasets ON DELETE CASCADE
);

-- The fits of one tenant's data under one set of model options and one version of the algorithm.
CREATE TABLE scopes (
  id bigint PRIMARY KEY,
  tenant text NOT NULL REFERENCES tenants ON DELETE CASCADE,
  name text NOT NULL,
  bytes bigint NOT NULL DEFAULT 0,
  UNIQUE (tenant, name)
);

CREATE TABLE fits (
  scope bigint NOT NULL REFERENCES scopes ON DELETE CASCADE,
  key bytea NOT NULL,
  result bytea NOT NULL,
  PRIMARY KEY (scope, key)
);

CREATE TABLE searches (
  tenant text NOT NULL,
  id text NOT NULL,
  dataset text NOT NULL,
  request text NOT NULL,
  fresh bigint NOT NULL,
  rerun_of text,
  idempotency_key text,
  trace_parent text,
  state text NOT NULL DEFAULT 'queued',
  error text,
  scope bigint REFERENCES scopes ON DELETE SET NULL,
  -- The span of the coordinator's last run, and whether that run has yet to stop in good order.
  last_span text,
  in_hand bigint NOT NULL DEFAULT 0,
  stage text NOT NULL DEFAULT 'queued',
  fraction double precision NOT NULL DEFAULT 0,
  fits_done bigint NOT NULL DEFAULT 0,
  fits_reused bigint NOT NULL DEFAULT 0,
  leader text,
  score double precision,
  standings text,
  result_bytes bigint NOT NULL DEFAULT 0,
  created bigint NOT NULL,
  updated bigint NOT NULL,
  PRIMARY KEY (tenant, id),
  UNIQUE (tenant, idempotency_key),
  FOREIGN KEY (tenant, dataset) REFERENCES datasets ON DELETE CASCADE
);
CREATE INDEX searches_unfinished ON searches (tenant, updated) WHERE state IN ('queued', 'running');
CREATE INDEX searches_by_dataset ON searches (tenant, dataset);
CREATE INDEX searches_by_scope ON searches (scope);

CREATE TABLE result_chunks (
  tenant text NOT NULL,
  id text NOT NULL,
  name text NOT NULL,
  position bigint NOT NULL,
  data bytea NOT NULL,
  PRIMARY KEY (tenant, id, name, position),
  FOREIGN KEY (tenant, id) REFERENCES searches ON DELETE CASCADE
);

-- Tries of a fit that began and never ended.
CREATE TABLE attempts (
  tenant text NOT NULL,
  id text NOT NULL,
  fit text NOT NULL,
  tries bigint NOT NULL,
  PRIMARY KEY (tenant, id, fit),
  FOREIGN KEY (tenant, id) REFERENCES searches ON DELETE CASCADE
);
