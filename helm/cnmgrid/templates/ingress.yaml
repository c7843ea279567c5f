{{- if .Values.ingress.enabled }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "cnmgrid.name" . }}
  labels: {{- include "cnmgrid.labels" (list . "silo") | nindent 4 }}
  {{- with .Values.ingress.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ . }}
  {{- end }}
  {{- with .Values.ingress.tlsSecret }}
  tls:
    - hosts: [{{ $.Values.ingress.host | quote }}]
      secretName: {{ . }}
  {{- end }}
  rules:
    - host: {{ required "ingress.enabled needs ingress.host" .Values.ingress.host | quote }}
      http:
        # /metrics takes no key, so it is not among these.
        paths:
          {{- range list "/" "/v1" "/console" "/openapi" }}
          - path: {{ . }}
            pathType: {{ eq . "/" | ternary "Exact" "Prefix" }}
            backend:
              service:
                name: {{ include "cnmgrid.name" $ }}
                port: {name: http}
          {{- end }}
{{- end }}
