@spi
Feature: The SPI bus
  Mode 3: SCLK idles high, and SID is sampled on its rising edge, MSB first.

  @id:spi.idle-high @covers:spi.idle
  Scenario: A clock that idles high shifts nothing in when CSB falls
    Given an initialised module
    When I write "Idle"
    And I wait 5 ms
    And I write "High"
    Then the display shows "IdleHigh"

  @id:spi.traffic @covers:spi.idle
  Scenario: The fixture's clock idles high, and its bytes are whole
    Given an initialised module
    When I write "Mode 3"
    Then the traffic keeps the spi-idle-level rule
    And the traffic keeps the spi-framing rule
    And the traffic keeps the spi-clock rule
    And the traffic keeps the spi-timing rule

  @id:spi.rising-edge @covers:spi.edge
  Scenario: SID is sampled on the rising edge
    Likely cause: SID is sampled on the wrong edge.
    Given an initialised module
    When SID is valid only around the sampling edge
    And I write "Rising"
    Then the display shows "Rising"

  @id:spi.msb-first @covers:spi.order
  Scenario: Bytes arrive MSB first
    Likely cause: bytes are taken LSB first.
    Given an initialised module
    # Reversed, these are "bRrJ".
    When I write "FJNR"
    Then the display shows "FJNR"

  @id:spi.register-select @covers:spi.rs
  Scenario: RS tells data from instructions
    Given an initialised module
    When I write 0xC1
    And I send the instruction 0x83
    And I write 0x31
    Then the display shows "\xC1  1"

  @id:spi.rs-at-eighth-edge @covers:spi.rs
  Scenario: RS is sampled at the eighth rising edge
    Given an initialised module
    When RS is valid only around the sampling edge
    And I set the DDRAM address to 0x02
    And I write "RS"
    Then the display shows "  RS"

  @id:spi.deselected @covers:spi.select
  Scenario: With CSB high the module ignores the clock
    Likely cause: CSB is stuck low.
    Given an initialised module
    When I write "A"
    And I clock out "other" with CSB high
    And I write "B"
    Then the display shows "AB"

  @advisory @id:spi.several-bytes @covers:spi.select
  Scenario: Several bytes can share one low period of CSB
    Given an initialised module
    When I send what follows in one transfer
    And I write "AB"
    And I set the DDRAM address to 0x04
    And I write "CD"
    Then the display shows "AB  CD"

  # The sheet does not say so, but a host that restarts in mid-byte relies on it.
  @advisory @id:spi.cut-short-<bits> @covers:spi.select
  Scenario Outline: Raising CSB after <bits> bits drops them
    Given an initialised module
    When I clock out <bits> bits and raise CSB
    And I write "Whole"
    Then the display shows "Whole"

    Examples:
      | bits |
      | 3    |
      | 7    |

  @id:spi.clock-<clock> @covers:spi.timing
  Scenario Outline: Text sent at <clock> shows
    Given an initialised module
    When the SPI clock is <clock>
    And I write "Clock"
    Then the display shows "Clock"

    Examples:
      | clock   |
      | 100 kHz |

    # The sheet gives no clock rate: the limit is another controller's.
    @advisory
    Examples:
      | clock |
      | 1 MHz |

  @advisory @id:spi.all-limits @covers:spi.timing
  Scenario: Text sent at the controller's limits shows
    Given an initialised module
    When every SPI time is at its limit
    And I write "Limits"
    Then the display shows "Limits"
