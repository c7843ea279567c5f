groups:
  - name: cnmgrid
    rules:
      - alert: CnmGridDown
        expr: absent(cnmgrid_slots)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No silo is being scraped. Searches are kept, and go on once one is back.
      - alert: CnmGridStalled
        expr: sum(cnmgrid_queue_depth) > 0 and sum(max_over_time(cnmgrid_slots_busy[5m])) == 0 and sum(rate(cnmgrid_fits_total[5m])) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Fits are waiting and nothing computes. Check the database and the silos' memory.
      - alert: CnmGridServerErrors
        expr: sum(rate(http_server_request_duration_seconds_count{http_response_status_code=~"5.."}[5m]) and on (instance) cnmgrid_slots) > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Requests are failing. A 503 means that the database is out of reach.
      - alert: CnmGridFitsCrashing
        expr: sum(increase(cnmgrid_fits_total{outcome="crashed"}[30m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A fit was given up after crashing on every try. The silos probably need more memory.
      - alert: CnmGridLosingSilos
        expr: sum(rate(cnmgrid_fit_retries_total{reason="lost"}[10m])) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Fits keep being lost with their silos. Look for evictions, CPU throttling or a broken network.
      - alert: CnmGridBacklog
        expr: sum(avg_over_time(cnmgrid_slots_busy[15m])) / sum(cnmgrid_slots) > 0.9
        for: 2h
        labels: {severity: info}
        annotations:
          summary: Every compute slot has been busy for hours. Add silos.
