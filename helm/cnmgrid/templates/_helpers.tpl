{{/* Short enough for the longest suffix, and for a StatefulSet's revision label. */}}
{{- define "cnmgrid.name" -}}
{{- .Values.fullnameOverride | default (ternary .Release.Name (printf "%s-cnmgrid" .Release.Name) (contains "cnmgrid" .Release.Name)) | trunc 40 | trimSuffix "-" -}}
{{- end }}

{{/* These two take a list of the root and a component. */}}
{{- define "cnmgrid.selector" -}}
app.kubernetes.io/name: cnmgrid
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "cnmgrid.labels" -}}
{{ include "cnmgrid.selector" . }}
app.kubernetes.io/version: {{ (first .).Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ (first .).Release.Service }}
helm.sh/chart: {{ printf "%s-%s" (first .).Chart.Name (first .).Chart.Version | replace "+" "_" }}
{{- end }}

{{- define "cnmgrid.image" -}}
image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
{{- end }}

{{/* A rolling update adds one silo to the most that may run. */}}
{{- define "cnmgrid.connections" -}}
{{- mul .Values.database.connectionsPerSilo (add1 (eq .Values.autoscaling.mode "none" | ternary .Values.replicas .Values.autoscaling.maxReplicas)) -}}
{{- end }}

{{- define "cnmgrid.databaseEnv" -}}
- name: CNMGRID_DATABASE
  valueFrom:
    secretKeyRef:
      name: {{ .Values.database.existingSecret | default (printf "%s-postgresql" (include "cnmgrid.name" .)) }}
      key: {{ empty .Values.database.existingSecret | ternary "url" .Values.database.key }}
{{- if .Values.database.caSecret }}
- name: PGSSLROOTCERT
  value: /database-ca/ca.crt
{{- end }}
{{- end }}

{{/* The restricted Pod Security profile, for the given user. Service links would set variables that start with CNMGRID_. */}}
{{- define "cnmgrid.restrictedPod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: {{ . }}
  runAsGroup: {{ . }}
  fsGroup: {{ . }}
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile:
    type: RuntimeDefault
{{- end }}

{{- define "cnmgrid.restrictedContainer" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- end }}
