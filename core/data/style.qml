<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
{% macro symbol(kind, name, options, size=none) %}
<symbol type="{{ kind }}" name="{{ name }}" alpha="1" clip_to_extent="1">
  <layer class="Simple{{ kind | capitalize }}" enabled="1" pass="0" locked="0">
    <Option type="Map">
      {% for key, value in options.items() %}
      <Option type="QString" name="{{ key }}" value="{{ value }}"/>
      {% endfor %}
    </Option>
    {% if size %}
    <data_defined_properties>
      <Option type="Map">
        <Option type="Map" name="properties">
          <Option type="Map" name="size">
            <Option type="bool" name="active" value="true"/>
            <Option type="QString" name="expression" value="{{ size }}"/>
            <Option type="int" name="type" value="3"/>
          </Option>
        </Option>
        <Option type="QString" name="type" value="collection"/>
      </Option>
    </data_defined_properties>
    {% endif %}
  </layer>
</symbol>
{% endmacro %}
{% macro dot(name, colour, size, shape="circle") %}
{{ symbol("marker", name, {"name": shape, "color": colour ~ ",255", "size": size, "outline_color": "255,255,255,255", "outline_width": 0.4}) }}
{% endmacro %}
{% macro line(name, colour, width) %}
{{ symbol("line", name, {"line_color": colour ~ ",255", "line_width": width, "capstyle": "round", "joinstyle": "round"}) }}
{% endmacro %}
{% macro labels(expression, placement) %}
<labeling type="simple">
  <settings>
    <text-style fieldName="{{ expression }}" isExpression="1" fontSize="9" fontWeight="63" textColor="25,25,25,255" textOpacity="1" allowHtml="0">
      <text-buffer bufferDraw="1" bufferSize="0.9" bufferColor="255,255,255,255" bufferOpacity="0.9"/>
    </text-style>
    <text-format multilineAlign="1"/>
    <placement placement="{{ placement }}" dist="2" centroidInside="1" priority="6"/>
    <rendering drawLabels="1" obstacle="0"/>
  </settings>
</labeling>
{% endmacro %}
{% set figure = "format_number(" ~ column ~ ", max(0, 2 - floor(log10(" ~ column ~ "))), '" ~ locale ~ "') || ' " ~ unit ~ "'" %}
{% set design = "method = 'rational' AND scenario = 'current' AND return_period = 100" %}
<qgis version="3.22.0" styleCategories="Symbology|Labeling|Rendering" labelsEnabled="{{ 1 if layer in ('outlets', 'basins', 'quantiles', 'stations', 'changes') else 0 }}">
{% if layer == "outlets" %}
  <renderer-v2 type="RuleRenderer">
    <rules key="outlets">
      <rule key="ok" symbol="0" label="{{ tr('Outlet') }}" filter="{{ "status = 'ok'" if has_status else "" }}"/>
      {% if has_status %}
      <rule key="failed" symbol="1" label="{{ tr('Failed') }}" filter="status = 'failed'"/>
      {% endif %}
    </rules>
    <symbols>{{ dot(0, "20,20,20", 2.6) }}{{ dot(1, "213,94,0", 4, "triangle") }}</symbols>
  </renderer-v2>
  {{ labels("if(status = 'failed', id, NULL)" if has_status else "id", 0) }}
{% elif layer == "quantiles" %}
  <renderer-v2 type="RuleRenderer">
    <rules key="quantiles">
      {% for class in classes %}
      <rule key="{{ loop.index0 }}" symbol="{{ loop.index0 }}" label="Q100 {{ class.label }}" filter="{{ design }} AND q_m3s &gt; {{ class.low }} AND q_m3s &lt;= {{ class.high }}"/>
      {% endfor %}
    </rules>
    <symbols>{% for class in classes %}{{ dot(loop.index0, class.colour, 4.5 + 3 * class.share) }}{% endfor %}</symbols>
  </renderer-v2>
  {{ labels("if(" ~ design ~ ", " ~ figure ~ ", NULL)", 0) }}
{% elif layer in ("channels", "cuts") %}
  <renderer-v2 type="singleSymbol">
    <symbols>{{ line(0, "8,48,107", 0.7) if layer == "channels" else line(0, "213,94,0", 1.2) }}</symbols>
  </renderer-v2>
{% else %}
  <renderer-v2 type="graduatedSymbol" attr="{{ column }}" graduatedMethod="GraduatedColor" enableorderby="{{ 1 if layer == 'basins' else 0 }}">
    <ranges>
      {% for class in classes %}
      <range lower="{{ class.low }}" upper="{{ class.high }}" symbol="{{ loop.index0 }}" label="{{ title }}{{ class.label }}" render="true"/>
      {% endfor %}
    </ranges>
    <symbols>
      {% for class in classes %}
      {% if layer == "basins" %}
      {{ symbol("fill", loop.index0, {"color": class.colour ~ ",255", "outline_color": "0,0,0,255", "outline_width": 0.5, "joinstyle": "round"}) }}
      {% elif layer == "stations" %}
      {{ dot(loop.index0, class.colour, 3 + 3 * class.share) }}
      {% elif layer == "changes" %}
      {{ symbol("marker", loop.index0, {"name": "circle", "color": class.colour ~ ",255", "size": 4, "outline_color": "60,60,60,255", "outline_width": 0.3}, "scale_linear(agreement_pct, 50, 100, 2.5, 8)") }}
      {% elif layer == "network" %}
      {{ line(loop.index0, class.colour, 0.6 + 1.2 * class.share) }}
      {% else %}
      {{ line(loop.index0, "33,113,181", 0.12 + 0.55 * class.share) }}
      {% endif %}
      {% endfor %}
    </symbols>
    <orderby><orderByClause asc="0" nullsFirst="0">area_km2</orderByClause></orderby>
  </renderer-v2>
  {% if layer == "basins" %}
  {# On the layer, not the symbols, so that a nested basin does not darken. #}
  <layerOpacity>0.42</layerOpacity>
  {{ labels("id || '\\n" ~ title ~ "' || " ~ figure, 4) }}
  {% elif layer == "stations" %}
  {{ labels("concat(station, '\\n', " ~ figure ~ ", unit)", 0) }}
  {% elif layer == "changes" %}
  {{ labels("concat(station, '\\n', if(round(change_pct) > 0, '+', ''), round(change_pct), ' % (', round(agreement_pct), ' % " ~ tr('agree') ~ ")')", 0) }}
  {% endif %}
{% endif %}
</qgis>
