database: {existingSecret: database, key: connection, caSecret: database-ca}
resources:
  requests: {cpu: 3500m, memory: 8Gi}
  limits: {memory: 8Gi}
gateway: {enabled: true}
httpRoute: {enabled: true, parentRefs: [{name: public, namespace: gateways}], hostnames: [cnmgrid.example.com]}
serviceMonitor: {enabled: true}
networkPolicy:
  gatewayClients: [{podSelector: {matchLabels: {app: analytics}}}]
  httpClients: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: gateways}}}]
autoscaling: {mode: cpu}
otlp: {endpoint: "http://collector:4317", headersSecret: otlp}
oidc: {issuer: "https://login.example.com", audience: cnmgrid}
tls: {existingSecret: silo-tls}
imagePullSecrets: [{name: registry}]
extraEnv: [{name: OTEL_SERVICE_NAME, value: clustering}]
podLabels: {team: data}
podAnnotations: {owner: data}
nodeSelector: {pool: compute}
tolerations: [{key: compute, operator: Exists}]
priorityClassName: batch
sources: {existingSecret: cnmgrid-sources}
webhooks: {hosts: [hooks.example.com, "*.example.org:8443"]}
