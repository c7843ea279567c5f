-- The database tells of the end of a search, so that no event is lost, whichever release ends it.
CREATE TRIGGER announce AFTER UPDATE OF state ON searches FOR EACH ROW
WHEN OLD.state IN ('queued', 'running') AND NEW.state NOT IN ('queued', 'running')
BEGIN
    INSERT INTO deliveries (tenant, webhook, id, type, data, created, due)
    SELECT tenant, id, NEW.id, NEW.kind || '.ended',
        '{"' || NEW.kind || 'Id":"' || NEW.id || '","state":"' || NEW.state || '"}', NEW.updated, 0
    FROM webhooks WHERE tenant = NEW.tenant AND events LIKE '%' || NEW.kind || '.ended%'
    ON CONFLICT DO NOTHING;
END;
