{{/* The same file serves the included NATS and an outside one. */}}
{{- define "cornex.natsAccount" -}}
{{- $units := include "cornex.units" . | fromYamlArray }}
{{- $durables := list -}}
# Include this file in the server's `accounts` block. The passwords come from the server's environment.
CORNEX: {
  jetstream: enabled
  users: [
    {{- range $service, $facts := include "cornex.services" . | fromYaml }}
    {
      user: cornex-{{ $service }}
      password: $NATS_PASSWORD_{{ upper $service }}
      permissions: {
        subscribe: ["_INBOX_cornex-{{ $service }}.>"]
        publish: [
          "cornex.events.{{ $service }}.*"
          {{- range list "INFO" "CREATE" "UPDATE" "MSG.GET" "PURGE" }}
          "$JS.API.STREAM.{{ . }}.CORNEX_{{ upper $service }}"
          {{- end }}
          {{- range $unit := $units }}
          {{- range $source := $units }}
          {{- if and (eq $unit.service $service) (has $source.service $facts.follows) (ne $source.name $unit.name) }}
          {{- $durable := ternary (printf "%s_%v" $unit.name $source.shard) $unit.name (gt (int $source.shard) 0) }}
          {{- $durables = append $durables $durable }}
          {{ include "cornex.consumerSubjects" (printf "CORNEX_%s.%s" (upper $source.service) $durable) }}
          {{- end }}
          {{- end }}
          {{- end }}
        ]
      }
    }
    {{- end }}
    # It reads all events through consumers of its own, and cannot take messages from a service's.
    {
      user: cornex-subscriber
      password: $NATS_PASSWORD_SUBSCRIBER
      permissions: {
        subscribe: ["_INBOX.>", "cornex.events.>"]
        publish: {
          allow: [
            "$JS.API.INFO", "$JS.API.STREAM.NAMES", "$JS.API.STREAM.INFO.*"
            {{ include "cornex.subscriberSubjects" "*.*" }}
          ]
          deny: [
            {{- range uniq $durables }}
            {{ include "cornex.subscriberSubjects" (printf "*.%s" .) }}
            {{- end }}
          ]
        }
      }
    }
  ]
}
{{ end }}

{{/* What a pull consumer sends. Takes STREAM.CONSUMER. The server has two forms of subject for acknowledgements. */}}
{{- define "cornex.consumerSubjects" -}}
"$JS.API.CONSUMER.INFO.{{ . }}", "$JS.API.CONSUMER.CREATE.{{ . }}.>", "$JS.API.CONSUMER.MSG.NEXT.{{ . }}", "$JS.ACK.{{ . }}.>", "$JS.ACK.*.*.{{ . }}.>"
{{- end }}

{{/* A subscriber may also make a consumer with no filter, and delete its own. */}}
{{- define "cornex.subscriberSubjects" -}}
{{ include "cornex.consumerSubjects" . }}, "$JS.API.CONSUMER.CREATE.{{ . }}", "$JS.API.CONSUMER.DELETE.{{ . }}"
{{- end }}
