@electrical
Feature: Electrical characteristics

  @incoming @id:electrical.supply-current @covers:electrical.current
  Scenario: The supply current is within its limits
    Likely cause: leakage, a short, or a missing part on the board.
    Given an initialised module
    When I write "Current"
    Then the supply current is within the sheet's limits

  @incoming @id:electrical.backlight @covers:electrical.backlight
  Scenario: The backlight's forward voltage is within its limits
    Likely cause: the backlight is open, shorted, or of another colour.
    Given an initialised module
    Then the backlight voltage is within the sheet's limits

  @parallel @id:electrical.vdd-<supply> @covers:electrical.vdd
  Scenario Outline: The controller works with the supply at its <supply>
    Likely cause: the part does not work over the sheet's supply range.
    Given an initialised module
    When the supply is at its <supply>
    And I write 0x00 0xFF 0x55 0xAA
    Then the address counter is 0x04
    And DDRAM from 0x00 holds 0x00 0xFF 0x55 0xAA

    @incoming
    Examples:
      | supply  |
      | minimum |
      | maximum |

    Examples:
      | supply        |
      | typical value |

  # Contrast follows the supply, so the glass is judged back at the typical value.
  @serial @incoming @id:electrical.vdd-range @covers:electrical.vdd
  Scenario: Text that is written at both ends of the supply range shows
    Likely cause: the part does not work over the sheet's supply range.
    Given an initialised module
    When the supply is at its minimum
    And I write "Low "
    And the supply is at its maximum
    And I write "High"
    And the supply is at its typical value
    Then the display shows "Low High"

  @serial @id:electrical.vdd-typical-glass @covers:electrical.vdd
  Scenario: Text that is written at the typical supply shows
    Given an initialised module
    When the supply is at its typical value
    And I write "Typical"
    Then the display shows "Typical"
