{{- if .Values.httpRoute.enabled }}
{{- if not .Values.httpRoute.parentRefs }}
{{- fail "httpRoute.enabled needs httpRoute.parentRefs" }}
{{- end }}
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: {{ include "cnmgrid.name" . }}
  labels: {{- include "cnmgrid.labels" (list . "silo") | nindent 4 }}
spec:
  parentRefs: {{- toYaml .Values.httpRoute.parentRefs | nindent 4 }}
  {{- with .Values.httpRoute.hostnames }}
  hostnames: {{- toYaml . | nindent 4 }}
  {{- end }}
  rules:
    # /metrics takes no key, so it is not among these.
    - matches:
        {{- range list "/" "/v1" "/console" "/openapi" }}
        - path: {type: {{ eq . "/" | ternary "Exact" "PathPrefix" }}, value: {{ . }}}
        {{- end }}
      {{- with .Values.httpRoute.timeout }}
      timeouts: {request: {{ . }}}
      {{- end }}
      backendRefs:
        - {name: {{ include "cnmgrid.name" . }}, port: {{ .Values.service.port }}}
{{- end }}
