{{- with .Values.monitoring.podMonitor }}
{{- if .enabled }}
{{- $monitor := . }}
{{- range compact (list "exchange" (and $.Values.workstation.enabled "workstation")) }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata: {{- include "cornex.metadata" (list $ . $monitor.labels) | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "cornex.selector" (list $ .) | nindent 6 }}
  podMetricsEndpoints:
    - {port: admin, path: /metrics, interval: {{ $monitor.interval }}}
{{- end }}
{{- end }}
{{- end }}

{{- with .Values.monitoring.rules }}
{{- if .enabled }}
{{- $without := .without }}
{{- $groups := ($.Files.Get "files/rules.yaml" | fromYaml).groups }}
{{- range $group := $groups }}
{{- $kept := list }}
{{- range $group.rules }}
{{- if not (has .alert $without) }}
{{- $kept = append $kept . }}
{{- end }}
{{- end }}
{{- $_ := set $group "rules" $kept }}
{{- end }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "cornex.metadata" (list $ "alerts" .labels) | nindent 2 }}
spec:
  groups: {{- toYaml $groups | nindent 4 }}
{{- end }}
{{- end }}

{{- with .Values.monitoring.dashboard }}
{{- if .enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata: {{- include "cornex.metadata" (list $ "dashboard" .labels) | nindent 2 }}
data:
  cornex.json: {{ $.Files.Get "files/dashboard.json" | quote }}
{{- end }}
{{- end }}
