<?xml version="1.0" encoding="UTF-8"?>
<!-- Figure 1 of Fioretto, Yeoh and Pontelli, "Multi-Variable Agent Decomposition for DCOPs" (AAAI 2016). Optimum: 12. -->
<instance>
  <presentation name="the paper's example" maximize="false" format="XCSP 2.1_FRODO"/>
  <agents>
    <agent name="a0"/>
    <agent name="a1"/>
  </agents>
  <domains>
    <domain name="binary">0 1</domain>
  </domains>
  <variables>
    <variable name="x0" agent="a0" domain="binary"/>
    <variable name="x1" agent="a0" domain="binary"/>
    <variable name="x2" agent="a0" domain="binary"/>
    <variable name="x3" agent="a1" domain="binary"/>
    <variable name="x4" agent="a1" domain="binary"/>
  </variables>
  <relations>
    <relation name="edge" semantics="soft">
      7: 0 0 | 10: 0 1 |
      2: 1 0 |  3: 1 1
    </relation>
  </relations>
  <constraints>
    <constraint name="x0-x1" reference="edge" scope="x0 x1"/>
    <constraint name="x0-x2" reference="edge" scope="x0 x2"/>
    <constraint name="x1-x2" reference="edge" scope="x1 x2"/>
    <constraint name="between" reference="edge" scope="x0 x3"/>
    <constraint name="x3-x4" reference="edge" scope="x3 x4"/>
  </constraints>
</instance>
