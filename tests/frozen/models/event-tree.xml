<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="leak">
  <define-initiating-event name="leak" event-tree="leak">
    <attributes>
      <attribute name="faulttree-frequency" value="2.0"/>
      <attribute name="faulttree-end-states" value="[{&quot;name&quot;: &quot;safe&quot;, &quot;sequences&quot;: [&quot;isolated&quot;, &quot;cooled&quot;]}, {&quot;name&quot;: &quot;failure&quot;, &quot;sequences&quot;: [&quot;damage&quot;], &quot;label&quot;: &quot;Damage&quot;}]"/>
    </attributes>
  </define-initiating-event>
  <define-event-tree name="leak">
    <define-functional-event name="isolation">
      <label>The leak is isolated</label>
    </define-functional-event>
    <define-functional-event name="cooling"/>
    <define-sequence name="isolated"/>
    <define-sequence name="cooled"/>
    <define-sequence name="damage"/>
    <initial-state>
      <fork functional-event="isolation">
        <path state="works">
          <collect-formula>
            <not>
              <gate name="gate"/>
            </not>
          </collect-formula>
          <sequence name="isolated"/>
        </path>
        <path state="fails">
          <collect-formula>
            <gate name="gate"/>
          </collect-formula>
          <fork functional-event="cooling">
            <path state="works">
              <collect-formula>
                <not>
                  <gate name="gate_1"/>
                </not>
              </collect-formula>
              <sequence name="cooled"/>
            </path>
            <path state="fails">
              <collect-formula>
                <gate name="gate_1"/>
              </collect-formula>
              <sequence name="damage"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="leak">
    <define-gate name="gate_1">
      <attributes>
        <attribute name="faulttree-no-name" value="true"/>
      </attributes>
      <or>
        <basic-event name="pumps"/>
        <basic-event name="power"/>
      </or>
    </define-gate>
    <define-gate name="gate">
      <attributes>
        <attribute name="faulttree-no-name" value="true"/>
      </attributes>
      <or>
        <basic-event name="valve"/>
        <basic-event name="power"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="valve">
      <float value="0.1"/>
    </define-basic-event>
    <define-basic-event name="power">
      <float value="0.01"/>
    </define-basic-event>
    <define-basic-event name="pumps">
      <exponential>
        <float value="5e-05"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
