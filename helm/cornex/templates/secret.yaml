{{- if .Values.secrets.generate }}
{{- $passwords := list "OPERATOR_PASSWORD" "NATS_PASSWORD_SUBSCRIBER" }}
{{- range include "cornex.units" . | fromYamlArray }}
{{- $passwords = concat $passwords (list .databasePassword (printf "NATS_PASSWORD_%s" (upper .service))) }}
{{- end }}
{{- $fresh := dict "SIGNING_KEYS" (randAlphaNum 64 | list | toJson | b64enc) }}
{{- range $passwords }}
{{- /* NATS reads a password that starts with a digit as a number. */}}
{{- $_ := set $fresh . (print (randAlpha 1) (randAlphaNum 31) | b64enc) }}
{{- end }}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace (include "cornex.secretName" .)).data | default dict }}
apiVersion: v1
kind: Secret
metadata: {{- include "cornex.metadata" (list . "secrets") | nindent 2 }}
  annotations:
    # The databases' volume outlives the release, so its passwords must too.
    helm.sh/resource-policy: keep
data: {{- merge $kept $fresh | toYaml | nindent 2 }}
{{- end }}
