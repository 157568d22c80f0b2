! The rate at which a weak static field ionises hydrogen's ground state, by Damburg and Kolosov's formula.
! It has one slip, planted for docs/rate-tutorial.md.
program rate_table
  implicit none
  integer, parameter :: dp = kind(1d0)
  real(dp), parameter :: atomic_field = 5.14220675112e11_dp  ! V/m
  real(dp), parameter :: atomic_time = 2.4188843265864e-17_dp  ! s
  integer :: i

  print '(a)', 'F rate'
  do i = 2, 6
    print '(es8.2, es24.15)', i * 1e9_dp, rate(i * 1e9_dp)
  end do

contains

  ! The field is in V/m, and the rate is meant to be in 1/s.
  real(dp) function rate(field)
    real(dp), intent(in) :: field
    real(dp) :: F, energy, R, width

    F = field / atomic_field
    energy = -0.5_dp - 9 * F**2 / 4 - 3555 * F**4 / 64
    R = (-2 * energy)**1.5_dp / F
    width = 4 * R * exp(-2 * R / 3 - 53 * F / 12)
    rate = width
  end function

end program
