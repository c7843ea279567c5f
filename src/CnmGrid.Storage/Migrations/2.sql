-- Schema 2 only adds, so the first release can still run on it.

-- Counters have rows of their own, so that nothing waits for the tenant's. Usage is these plus the tenant's own columns.
CREATE TABLE usage_counts (
  tenant text PRIMARY KEY REFERENCES tenants ON DELETE CASCADE,
  cpu_microseconds bigint NOT NULL,
  fits_computed bigint NOT NULL
);

-- The time by which a tenant's requests so far will have been paid for.
CREATE TABLE request_debts (
  tenant text PRIMARY KEY REFERENCES tenants ON DELETE CASCADE,
  paid_at double precision NOT NULL
);

-- 1 for a search with an option that the first release lacks. See SearchStore.Heard.
ALTER TABLE searches ADD COLUMN fenced bigint NOT NULL DEFAULT 0;

-- A user's name for a search, and its tags as a JSON array.
ALTER TABLE searches ADD COLUMN name text;
ALTER TABLE searches ADD COLUMN tags text NOT NULL DEFAULT '[]';

-- For another answer of a finished search, that search.
ALTER TABLE searches ADD COLUMN chosen_from text;
