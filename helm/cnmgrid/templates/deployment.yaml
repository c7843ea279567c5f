{{- $silo := list . "silo" }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "cnmgrid.name" . }}
  labels: {{- include "cnmgrid.labels" $silo | nindent 4 }}
  annotations:
    cnmgrid/most-database-connections: {{ include "cnmgrid.connections" . | quote }}
spec:
  {{- if eq .Values.autoscaling.mode "none" }}
  replicas: {{ .Values.replicas }}
  {{- end }}
  # A new silo has joined before an old one hands its work back.
  minReadySeconds: 5
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels: {{- include "cnmgrid.selector" $silo | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "cnmgrid.labels" $silo | nindent 8 }}
        {{- with .Values.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "cnmgrid.restrictedPod" 1654 | nindent 6 }}
      # The pause before the stop, the program's limit of 20 s on draining, and 5 s to spare.
      terminationGracePeriodSeconds: 30
      {{- range $name := list "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- with get $.Values $name }}
      {{ $name }}: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- end }}
      {{- with .Values.spreadOver }}
      topologySpreadConstraints:
        {{- range . }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "cnmgrid.selector" $silo | nindent 14 }}
        {{- end }}
      {{- end }}
      containers:
        - name: silo
          {{- include "cnmgrid.image" . | nindent 10 }}
          {{- include "cnmgrid.restrictedContainer" . | nindent 10 }}
          args: [serve]
          env:
            - name: CNMGRID_SILO_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: CNMGRID_ADVERTISED_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            - name: CNMGRID_THREADS
              valueFrom:
                resourceFieldRef:
                  resource: requests.cpu
                  divisor: "1"
            - name: CNMGRID_MEMORY
              valueFrom:
                resourceFieldRef:
                  resource: limits.memory
                  divisor: "1"
            {{- include "cnmgrid.databaseEnv" . | nindent 12 }}
            - name: CNMGRID_DATABASE_CONNECTIONS
              value: {{ .Values.database.connectionsPerSilo | quote }}
            - name: CNMGRID_URLS
              value: "http://*:{{ .Values.ports.http }}"
            - name: CNMGRID_SILO_PORT
              value: {{ .Values.ports.silo | quote }}
            - name: CNMGRID_GATEWAY_PORT
              value: {{ .Values.gateway.enabled | ternary .Values.ports.gateway 0 | quote }}
            - name: CNMGRID_LOG_LEVEL
              value: {{ .Values.logLevel }}
            {{- if .Values.oidc.issuer }}
            - name: CNMGRID_OIDC_ISSUER
              value: {{ .Values.oidc.issuer | quote }}
            - name: CNMGRID_OIDC_AUDIENCE
              value: {{ required "oidc.issuer needs oidc.audience too" .Values.oidc.audience | quote }}
            - name: CNMGRID_OIDC_TENANT_CLAIM
              value: {{ .Values.oidc.tenantClaim | quote }}
            {{- end }}
            {{- if .Values.tls.existingSecret }}
            - name: CNMGRID_TLS_CERTIFICATE
              value: /tls/tls.crt
            - name: CNMGRID_TLS_KEY
              value: /tls/tls.key
            - name: CNMGRID_TLS_AUTHORITY
              value: /tls/ca.crt
            {{- end }}
            {{- if .Values.sources.existingSecret }}
            - name: CNMGRID_SOURCES
              value: /sources/sources.json
            {{- end }}
            {{- with .Values.webhooks.hosts }}
            - name: CNMGRID_WEBHOOK_HOSTS
              value: {{ join "," . | quote }}
            {{- end }}
            {{- if .Values.otlp.endpoint }}
            - name: OTEL_EXPORTER_OTLP_ENDPOINT
              value: {{ .Values.otlp.endpoint | quote }}
            - name: OTEL_EXPORTER_OTLP_PROTOCOL
              value: {{ .Values.otlp.protocol }}
            {{- with .Values.otlp.headersSecret }}
            - name: OTEL_EXPORTER_OTLP_HEADERS
              valueFrom:
                secretKeyRef:
                  name: {{ . }}
                  key: headers
            {{- end }}
            {{- end }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            {{- range $name, $port := .Values.ports }}
            - name: {{ $name }}
              containerPort: {{ $port }}
            {{- end }}
          # The port opens once the silo has joined, which after a total loss waits for the dead silos to go stale.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          # Liveness never asks the database, so an outage restarts nothing.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          # A minute's patience keeps pods in the Service through a short outage, so that callers get a 503 and retry.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 12
          # Time for the Service to stop sending requests here.
          lifecycle:
            preStop:
              sleep: {seconds: 5}
          resources: {{- toYaml .Values.resources | nindent 12 }}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
            {{- if .Values.database.caSecret }}
            - {name: database-ca, mountPath: /database-ca, readOnly: true}
            {{- end }}
            {{- if .Values.tls.existingSecret }}
            - {name: tls, mountPath: /tls, readOnly: true}
            {{- end }}
            {{- if .Values.sources.existingSecret }}
            - {name: sources, mountPath: /sources, readOnly: true}
            {{- end }}
      volumes:
        {{- with .Values.sources.existingSecret }}
        - name: sources
          secret: {secretName: {{ . }}, items: [{key: sources.json, path: sources.json}]}
        {{- end }}
        {{- with .Values.database.caSecret }}
        - name: database-ca
          secret: {secretName: {{ . }}, items: [{key: ca.crt, path: ca.crt}]}
        {{- end }}
        - name: scratch
          emptyDir: {sizeLimit: {{ .Values.scratchSize }}}
        {{- with .Values.tls.existingSecret }}
        - name: tls
          secret: {secretName: {{ . }}}
        {{- end }}
