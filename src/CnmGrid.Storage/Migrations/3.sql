-- Schema 3 only adds, so the first two releases can still run on it.

-- A search, or a prediction.
ALTER TABLE searches ADD COLUMN kind text NOT NULL DEFAULT 'search';

CREATE TABLE models (
    tenant text NOT NULL REFERENCES tenants ON DELETE CASCADE,
    name text NOT NULL,
    last_version bigint NOT NULL,
    created bigint NOT NULL,
    PRIMARY KEY (tenant, name)
);

-- A version has its own copy of its files, so it outlives its search and its data.
CREATE TABLE model_versions (
    tenant text NOT NULL,
    id text NOT NULL,
    model text NOT NULL,
    version bigint NOT NULL,
    search text NOT NULL,
    data_hash text NOT NULL,
    program text NOT NULL,
    options text NOT NULL,
    bytes bigint NOT NULL,
    created bigint NOT NULL,
    idempotency_key text,
    PRIMARY KEY (tenant, id),
    UNIQUE (tenant, model, version),
    UNIQUE (tenant, model, idempotency_key),
    FOREIGN KEY (tenant, model) REFERENCES models ON DELETE CASCADE
);

CREATE TABLE model_chunks (
    tenant text NOT NULL,
    id text NOT NULL,
    name text NOT NULL,
    position bigint NOT NULL,
    data bytea NOT NULL,
    PRIMARY KEY (tenant, id, name, position),
    FOREIGN KEY (tenant, id) REFERENCES model_versions ON DELETE CASCADE
);

CREATE TABLE model_aliases (
    tenant text NOT NULL,
    model text NOT NULL,
    alias text NOT NULL,
    version bigint NOT NULL,
    PRIMARY KEY (tenant, model, alias),
    FOREIGN KEY (tenant, model, version) REFERENCES model_versions (tenant, model, version) ON DELETE CASCADE
);

-- The rows that a version has scored, by what became of them.
CREATE TABLE model_counts (
    tenant text NOT NULL,
    id text NOT NULL,
    name text NOT NULL,
    total bigint NOT NULL,
    PRIMARY KEY (tenant, id, name),
    FOREIGN KEY (tenant, id) REFERENCES model_versions ON DELETE CASCADE
);

-- A silo holds a schedule that is due until held_until. Its id and its due time name the run.
CREATE TABLE schedules (
    tenant text NOT NULL,
    model text NOT NULL,
    id text NOT NULL,
    plan text NOT NULL,
    due bigint NOT NULL,
    held_until bigint NOT NULL DEFAULT 0,
    last_run text,
    PRIMARY KEY (tenant, model),
    FOREIGN KEY (tenant, model) REFERENCES models ON DELETE CASCADE
);

CREATE TABLE webhooks (
    tenant text NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id text NOT NULL,
    url text NOT NULL,
    events text NOT NULL,
    secret text NOT NULL,
    created bigint NOT NULL,
    PRIMARY KEY (tenant, id)
);

-- An event for one webhook. It has no due time once it is delivered or given up. Its attempts are a JSON array.
CREATE TABLE deliveries (
    tenant text NOT NULL,
    webhook text NOT NULL,
    id text NOT NULL,
    type text NOT NULL,
    data text NOT NULL,
    created bigint NOT NULL,
    due bigint,
    attempts text NOT NULL DEFAULT '[]',
    PRIMARY KEY (tenant, webhook, id),
    FOREIGN KEY (tenant, webhook) REFERENCES webhooks ON DELETE CASCADE
);

CREATE INDEX deliveries_due ON deliveries (due) WHERE due IS NOT NULL;

-- An entry with no tenant is the admins'.
CREATE TABLE audit (
    id text PRIMARY KEY,
    tenant text REFERENCES tenants ON DELETE CASCADE,
    actor text NOT NULL,
    action text NOT NULL,
    target text NOT NULL,
    at bigint NOT NULL
);

CREATE INDEX audit_by_tenant ON audit (tenant, id);

-- A day is counted from 1970, in UTC.
CREATE TABLE usage_days (
    tenant text NOT NULL REFERENCES tenants ON DELETE CASCADE,
    day bigint NOT NULL,
    cpu_microseconds bigint NOT NULL,
    fits bigint NOT NULL,
    rows_scored bigint NOT NULL,
    PRIMARY KEY (tenant, day)
);

-- For a key that may only score, or only read. See KeyStore.Limited.
CREATE TABLE key_scopes (
    id text PRIMARY KEY REFERENCES api_keys ON DELETE CASCADE,
    scope text NOT NULL
);
