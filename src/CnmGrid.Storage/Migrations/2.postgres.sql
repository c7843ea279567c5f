-- Deleting a data set, a search or a scope only notes its bulky rows, which the silos then remove in batches.
CREATE TABLE garbage (
  kind text NOT NULL,
  tenant text NOT NULL,
  id text NOT NULL,
  PRIMARY KEY (kind, tenant, id)
);

CREATE FUNCTION note_garbage() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO garbage VALUES (TG_TABLE_NAME, OLD.tenant, OLD.id::text) ON CONFLICT DO NOTHING;
  RETURN NULL;
END $$;

CREATE TRIGGER garbage AFTER DELETE ON datasets FOR EACH ROW EXECUTE FUNCTION note_garbage();
CREATE TRIGGER garbage AFTER DELETE ON searches FOR EACH ROW EXECUTE FUNCTION note_garbage();
CREATE TRIGGER garbage AFTER DELETE ON scopes FOR EACH ROW EXECUTE FUNCTION note_garbage();

ALTER TABLE dataset_chunks DROP CONSTRAINT dataset_chunks_tenant_id_fkey;
ALTER TABLE result_chunks DROP CONSTRAINT result_chunks_tenant_id_fkey;
ALTER TABLE fits DROP CONSTRAINT fits_scope_fkey;

-- The database that the listed silos use. In a restored dump this names another.
CREATE TABLE cluster_home (identity text NOT NULL);

-- PostgreSQL's usual compression takes longer than writing a result's files does. A server that lacks LZ4 keeps it.
DO $$
BEGIN
  EXECUTE 'ALTER TABLE dataset_chunks ALTER data SET COMPRESSION lz4';
  EXECUTE 'ALTER TABLE result_chunks ALTER data SET COMPRESSION lz4';
  EXECUTE 'ALTER TABLE fits ALTER result SET COMPRESSION lz4';
EXCEPTION WHEN feature_not_supported OR syntax_error THEN
  NULL;
END $$;
