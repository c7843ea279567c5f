image:
  # Build it from deploy/Dockerfile, and push it where the cluster can pull it.
  repository: cnmgrid
  # The chart's appVersion by default.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []
fullnameOverride: ""

# Ignored when autoscaling is on.
replicas: 2

# Compute threads follow the CPU request, rounded up. Work is admitted against the heap, which is 75% of the memory limit.
# There is no CPU limit, because throttling would also stall the probes between silos.
resources:
  requests:
    cpu: "1"
    memory: 2Gi
  limits:
    memory: 2Gi

# Temporary space for uploads, and for the files of the searches in hand.
scratchSize: 20Gi

ports:
  http: 8080
  silo: 11111
  gateway: 30000

service:
  type: ClusterIP
  port: 80
  annotations: {}

# For CnmGrid.Client. The gateway trusts its callers, so also name them under networkPolicy.gatewayClients.
gateway:
  enabled: false

# An external PostgreSQL: a Secret with a postgres:// URL, or a connection in Npgsql's form. It replaces the bundled one.
database:
  existingSecret: ""
  key: url
  # A Secret whose ca.crt signs the server's certificate, for sslmode=verify-full with a private authority.
  caSecret: ""
  # The most that one silo opens. The notes of an install give the total, which PostgreSQL's max_connections must exceed.
  connectionsPerSilo: 8

# The bundled PostgreSQL: one pod with no backups, for a trial.
postgresql:
  image: postgres:17-alpine
  # That image's postgres user.
  user: 70
  storage: 10Gi
  storageClass: ""
  resources:
    requests:
      cpu: 250m
      memory: 512Mi
    limits:
      memory: 1Gi

# A route of the Gateway API.
httpRoute:
  enabled: false
  # Such as [{name: public, namespace: gateways}].
  parentRefs: []
  hostnames: []
  # For one upload or stream of events, such as 1h. Some gateways, GKE's among them, refuse a route that sets one.
  timeout: ""

ingress:
  enabled: false
  className: ""
  host: ""
  tlsSecret: ""
  # For ingress-nginx, which is retired: large uploads stream through, and events are not held back. Other controllers need their own.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: 4g
    nginx.ingress.kubernetes.io/proxy-request-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-send-timeout: "3600"

networkPolicy:
  enabled: true
  # NetworkPolicy peers, such as {podSelector: {matchLabels: {app: analytics}}}.
  gatewayClients: []
  # Who may reach the HTTP port; empty means anyone.
  httpClients: []
  # Beside those, with serviceMonitor.enabled: the Prometheus that scrapes that port.
  metricsClients: [{namespaceSelector: {}, podSelector: {matchLabels: {app.kubernetes.io/name: prometheus}}}]

autoscaling:
  # none, cpu, or keda to scale on the queue's depth.
  mode: none
  minReplicas: 2
  maxReplicas: 10
  cpuPercent: 75
  keda:
    prometheusUrl: ""
    waitingFitsPerSilo: 100

disruptionBudget:
  enabled: true
  maxUnavailable: 1

# Silos are spread over each of these, as far as scheduling allows.
spreadOver: [kubernetes.io/hostname, topology.kubernetes.io/zone]

otlp:
  endpoint: ""
  protocol: grpc
  # A Secret whose key "headers" holds OTEL_EXPORTER_OTLP_HEADERS.
  headersSecret: ""

oidc:
  issuer: ""
  audience: ""
  tenantClaim: tenant

# Mutual TLS on the silo and gateway ports: a Secret with tls.crt, tls.key and ca.crt, as cert-manager writes.
tls:
  existingSecret: ""

# The stores and databases that tenants may read: a Secret whose sources.json defines them, with their credentials.
sources:
  existingSecret: ""

# Where webhooks may go, such as [hooks.example.com, "*.example.org:8443"].
webhooks:
  hosts: []

serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}

logLevel: information
extraEnv: []
podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""
