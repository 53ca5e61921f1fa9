@i2c
Feature: The I2C bus
  A control byte has Co in bit 7 and A0 in bit 6. With Co = 1, one byte follows and then another control byte.
  With Co = 0, all that follows is payload. A0 = 1 is data.

  @incoming @id:i2c.own-address @covers:i2c.address @covers:i2c.acknowledge
  Scenario: The module answers at its strapped address and at none of the other three
    Likely cause: the address straps are wrong.
    Given an initialised module
    Then of the strap addresses, only the module's own is acknowledged

  @id:i2c.foreign-addresses @covers:i2c.address
  Scenario: The module leaves every other address alone
    Given an initialised module
    Then of all addresses, only the module's own is acknowledged

  @id:i2c.foreign-traffic @covers:i2c.address
  Scenario: A transfer to another address changes nothing
    Given an initialised module
    When I write "Mine"
    And I send the I2C bytes 0x80 0x01 0x40 0x58 to another address
    Then the display shows "Mine"

  @id:i2c.acknowledge-<form> @covers:i2c.acknowledge @covers:i2c.control
  Scenario Outline: Every byte is acknowledged: <form>
    Given an initialised module
    When I send the I2C bytes <bytes>
    Then every byte is acknowledged

    @incoming
    Examples:
      | form             | bytes                         |
      | mixed then data  | 0x80 0x82 0xC0 0x41 0x40 0x42 |

    Examples:
      | form               | bytes               |
      | instruction stream | 0x00 0x81 0x14 0x14 |
      | data stream        | 0x40 0x41 0x42 0x43 |
      | one instruction    | 0x80 0x83           |
      | one data byte      | 0xC0 0x41           |
      | control byte alone | 0x40                |

  @id:i2c.control-<form> @covers:i2c.control
  Scenario Outline: Control bytes: <form>
    Likely cause: the control byte's Co or A0 is misread.
    Given an initialised module
    When I send the I2C bytes <bytes>
    And I write "!"
    Then the display shows <text>

    Examples:
      | form                     | bytes                         | text    |
      | instruction stream       | 0x00 0x81 0x14 0x14           | "   !"  |
      | data stream              | 0x40 0x41 0x42 0x43           | "ABC!"  |
      | one instruction          | 0x80 0x82                     | "  !"   |
      | one data byte            | 0xC0 0x41                     | "A!"    |
      | single data bytes        | 0xC0 0x41 0xC0 0x42           | "AB!"   |
      | single instructions      | 0x80 0x81 0x80 0x14           | "  !"   |
      | instruction then data    | 0x80 0x82 0x40 0x41 0x42      | "  AB!" |
      | data then instructions   | 0xC0 0x41 0x00 0x14 0x14      | "A  !"  |
      | control values as data   | 0x40 0x40 0xC0 0x40           | 0x40 0xC0 0x40 0x21 |

  @id:i2c.stop @covers:i2c.start-stop
  Scenario: STOP ends a stream, so the next transfer begins with a control byte
    Given an initialised module
    When I send the I2C bytes 0x40 0x41
    And I send the I2C bytes 0x00 0x83
    And I send the I2C bytes 0x40 0x42
    Then the display shows "A  B"

  @id:i2c.repeated-start @covers:i2c.start-stop
  Scenario: A repeated START ends a stream too
    Given an initialised module
    When I send the I2C bytes 0x40 0x41 without a STOP
    And I send the I2C bytes 0x00 0x83 without a STOP
    And I send the I2C bytes 0x40 0x42
    Then the display shows "A  B"

  @id:i2c.repeated-start-acknowledged @covers:i2c.start-stop @covers:i2c.acknowledge
  Scenario: The address is acknowledged after a repeated START
    Given an initialised module
    When I send the I2C bytes 0x40 0x41 without a STOP
    And I send the I2C bytes 0x40 0x42
    Then every byte is acknowledged

  @id:i2c.clock-<clock>-acknowledged @covers:i2c.timing
  Scenario Outline: Every byte is acknowledged at <clock>
    Given an initialised module
    When the I2C clock is <clock>
    And I write "Clock"
    Then every byte is acknowledged

    Examples:
      | clock   |
      | 100 kHz |

    # The sheet gives no clock rate: this is the controller's.
    @advisory
    Examples:
      | clock   |
      | 400 kHz |

  @id:i2c.clock-<clock> @covers:i2c.timing
  Scenario Outline: Text sent at <clock> shows
    Given an initialised module
    When the I2C clock is <clock>
    And I write "Clock"
    Then the display shows "Clock"

    Examples:
      | clock   |
      | 100 kHz |

    @advisory
    Examples:
      | clock   |
      | 400 kHz |

  @advisory @id:i2c.shortest-<half> @covers:i2c.timing
  Scenario Outline: Every byte is acknowledged at the controller's limits, with the shortest SCL <half>
    Given an initialised module
    When every I2C time is at its limit, with the shortest SCL <half>
    And I write 0x55 0xAA
    Then every byte is acknowledged

    Examples:
      | half |
      | low  |
      | high |

  @id:i2c.traffic @covers:i2c.start-stop
  Scenario: The fixture frames its transfers as the sheet draws them
    Given an initialised module
    When I write "Frame"
    Then the traffic keeps the i2c-framing rule
    And the traffic keeps the i2c-control-byte rule
    And the traffic keeps the i2c-clock rule
    And the traffic keeps the i2c-timing rule
