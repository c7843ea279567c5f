-- Cluster membership. Orleans' ADO.NET provider ships no SQL: it reads its statements by name from the table orleansquery.
-- Every change of membership raises the cluster's version, and takes effect only if it saw the current one.

CREATE TABLE cluster_versions (
  cluster text PRIMARY KEY,
  version integer NOT NULL DEFAULT 0
);

CREATE TABLE cluster_members (
  cluster text NOT NULL REFERENCES cluster_versions ON DELETE CASCADE,
  address text NOT NULL,
  port integer NOT NULL,
  generation integer NOT NULL,
  siloname text NOT NULL,
  hostname text NOT NULL,
  status integer NOT NULL,
  proxyport integer,
  suspecttimes text,
  starttime timestamptz NOT NULL,
  iamalivetime timestamptz NOT NULL,
  PRIMARY KEY (cluster, address, port, generation)
);

CREATE TABLE orleansquery (
  querykey text PRIMARY KEY,
  querytext text NOT NULL
);

INSERT INTO orleansquery VALUES
('InsertMembershipVersionKey', $$
  WITH added AS (INSERT INTO cluster_versions (cluster) VALUES (@DeploymentId) ON CONFLICT DO NOTHING RETURNING 1)
  SELECT count(*)::integer FROM added $$),

('InsertMembershipKey', $$
  WITH turn AS (
    UPDATE cluster_versions SET version = version + 1
    WHERE cluster = @DeploymentId AND version = @Version AND NOT EXISTS (
      SELECT FROM cluster_members WHERE (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation))
    RETURNING cluster),
  added AS (
    INSERT INTO cluster_members
    SELECT cluster, @Address, @Port, @Generation, @SiloName, @HostName, @Status, @ProxyPort, NULL, @StartTime, @IAmAliveTime FROM turn
    RETURNING 1)
  SELECT count(*)::integer FROM added $$),

('UpdateMembershipKey', $$
  WITH turn AS (
    UPDATE cluster_versions SET version = version + 1
    WHERE cluster = @DeploymentId AND version = @Version AND EXISTS (
      SELECT FROM cluster_members WHERE (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation))
    RETURNING cluster),
  changed AS (
    UPDATE cluster_members m SET status = @Status, suspecttimes = @SuspectTimes, iamalivetime = greatest(m.iamalivetime, @IAmAliveTime)
    FROM turn WHERE (m.cluster, m.address, m.port, m.generation) = (turn.cluster, @Address, @Port, @Generation)
    RETURNING 1)
  SELECT count(*)::integer FROM changed $$),

('UpdateIAmAlivetimeKey', $$
  UPDATE cluster_members SET iamalivetime = greatest(iamalivetime, @IAmAliveTime)
  WHERE (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation) $$),

('MembershipReadRowKey', $$
  SELECT v.cluster AS deploymentid, v.version, m.* FROM cluster_versions v
  LEFT JOIN cluster_members m ON (m.cluster, m.address, m.port, m.generation) = (v.cluster, @Address, @Port, @Generation)
  WHERE v.cluster = @DeploymentId $$),

('MembershipReadAllKey', $$
  SELECT v.cluster AS deploymentid, v.version, m.* FROM cluster_versions v
  LEFT JOIN cluster_members m ON m.cluster = v.cluster
  WHERE v.cluster = @DeploymentId $$),

('GatewaysQueryKey', $$
  SELECT address, proxyport, generation FROM cluster_members WHERE cluster = @DeploymentId AND status = @Status AND proxyport > 0 $$),

('DeleteMembershipTableEntriesKey', $$
  DELETE FROM cluster_versions WHERE cluster = @DeploymentId $$),

-- Status 6 is Dead.
('CleanupDefunctSiloEntriesKey', $$
  DELETE FROM cluster_members WHERE cluster = @DeploymentId AND status = 6 AND iamalivetime < @IAmAliveTime $$);
